"""Secures the way of a remotely driven train, whose operator sees neither points nor speed limits: our extension."""

from dataclasses import dataclass

from rail_model.actor import Actor, Address
from rail_model.infrastructure import Marker
from rail_model.messages.permissions import SecureWay, WaySecured, WayWithdrawn
from rail_model.profile import Section, StepProfile
from tms_stub.areas import Areas
from tms_stub.route_setting import RouteSetting
from tms_stub.run import Run


@dataclass
class _Movement:
    desk: Address
    board: Marker
    speed: float
    is_secured: bool = False
    waits_for: str | None = None


class Ways:
    """Call `review` after anything has happened. Its event is remote_way."""

    def __init__(self, tms: Actor, routes: RouteSetting, areas: Areas) -> None:
        self._tms = tms
        self._routes = routes
        self._areas = areas
        self._movements: dict[str, _Movement] = {}

    def ask(self, desk: Address, request: SecureWay) -> None:
        self.give_up(request.train)
        run = self._routes.runs.get(request.train)
        board = _next_board(run, request.past) if run else None
        if run is None or board is None:
            cause = "no marker board lies ahead" if run else "the train has ended its journey"
            self._tms.report("remote_way", train=request.train, state="refused", cause=cause)
            self._tms.send(desk, WayWithdrawn())
            return
        self._movements[run.train] = _Movement(desk, board, request.speed)
        self._routes.need_way(run, run.course.path.running(board.position))
        if self._routes.gap_in_way(run):  # an earlier permission must not outlast its supervision
            self._tms.send(desk, WayWithdrawn())

    def give_up(self, train: str) -> None:
        self._movements.pop(train, None)

    def withdraw(self, train: str, cause: str) -> None:
        if movement := self._movements.pop(train, None):
            self._tms.report("remote_way", train=train, state="withdrawn", board=movement.board.id, cause=cause)
            self._tms.send(movement.desk, WayWithdrawn())

    def review(self) -> None:
        for train, movement in list(self._movements.items()):
            if (run := self._routes.runs.get(train)) is None:
                self.withdraw(train, "the train has ended its journey")
            elif run.front >= run.needs_way_to:
                self.withdraw(train, "the train has passed the board")
            elif not movement.is_secured:
                self._secure(run, movement)
            elif gap := self._routes.gap_in_way(run):
                self.withdraw(train, gap)
            elif self._lowest_limit(run) < movement.speed:
                self.withdraw(train, "a lower speed limit has been imposed")

    def _secure(self, run: Run, movement: _Movement) -> None:
        names = {"train": run.train, "board": movement.board.id}
        if (gap := self._routes.gap_in_way(run)) is None:
            movement.is_secured, movement.speed = True, min(movement.speed, self._lowest_limit(run))
            self._routes.commit_way(run)
            self._tms.report("remote_way", state="secured", speed=round(movement.speed, 2), **names)
            self._tms.send(movement.desk, WaySecured(movement.speed))
        elif gap != movement.waits_for:
            movement.waits_for = gap
            self._tms.report("remote_way", state="waiting", cause=gap, **names)

    def _lowest_limit(self, run: Run) -> float:
        """From the rear of the train, at its last known place, up to the board."""
        path = run.course.path
        temporary = (Section(*path.span(order), order.speed) for order in self._areas.restrictions.values())
        limits = StepProfile.lowest([*path.speed_limits.sections(path.start, path.end), *temporary])
        return min(section.value for section in limits.sections(run.front - run.length, run.needs_way_to))


def _next_board(run: Run, past: str | None) -> Marker | None:
    path = run.course.path
    return next((each for each in path.markers if path.running(each.position) > run.front and each.id != past), None)
