"""The driving function as the ATO on-board sees it."""

from collections.abc import Mapping, Sequence

from ato_ob.course import Course, Goal
from ato_ob.driving.interface import Advice, Duty, Fields, Location, Report
from rail_model.train import Train


class DrivingFunction:
    """Plans the run to the next stop and drives it. `train` is the data sheet, not the true train."""

    def __init__(self, train: Train, report: Report) -> None:
        self._train = train
        self._report = report

    def take_etcs(self, now_ms: int, number: int, packet: Fields) -> None:
        """Take SUBSET-130 packet 5, 6 or 11. Others are ignored."""
        raise NotImplementedError

    def take_vehicle(self, now_ms: int, number: int, packet: Fields) -> None:
        """Take SUBSET-139 packet 32 or 33."""
        raise NotImplementedError

    def set_journey(self, course: Course | None, goals: Sequence[Goal]) -> None:
        """Say what lies ahead, whenever it changes; None and no goals when there is no journey.

        The goals are in running order, and those that the course does not reach yet may be among them. The train
        stops at the first with `stop`, or at the end of the course, and stays there until that goal is taken off
        the list. So take a stopping point off once it is reached, and use `Duty.HOLD` for the dwell.
        """
        raise NotImplementedError

    def step(self, now_ms: int, location: Location | None, duty: Duty) -> Mapping[str, int]:
        """Run one 50 ms cycle, and return the traction and brake fields of SUBSET-139 packet 31.

        These are M_ATO_RTBRq, M_ATO_TraBrRq, M_ATO_LocoBrRq and the bits of Q_ATO_SupTB, as raw values under the
        codec's names. The same object comes back for as long as nothing in it changes. Without a location or a
        course, a duty to drive brakes the train to rest.
        """
        raise NotImplementedError

    def arrival_estimates(self, now_ms: int, departure_ms: int | None = None) -> list[int]:
        """When the train will be at each goal up to and including the next stop, in their order (7.7).

        A train at rest is taken to leave at `departure_ms`, or now if that is later. The list is shorter where the
        course ends early, and empty without a location.
        """
        raise NotImplementedError

    def advice(self) -> Advice | None:
        """What a driver should do now (7.11), or None while there is no plan."""
        raise NotImplementedError

    def can_stop_at(self, position: float) -> bool:
        """Whether normal braking still brings the front to rest at a journey position (7.3.1.2)."""
        raise NotImplementedError

    @property
    def may_move(self) -> bool:
        """Whether the movement authority reaches far enough ahead of the train for it to start."""
        raise NotImplementedError

    @property
    def at_rest(self) -> bool:
        """Whether the train stands still."""
        raise NotImplementedError

    @property
    def held(self) -> bool:
        """Whether the train stands still, no start is under way, and it confirms a brake that holds it."""
        raise NotImplementedError
