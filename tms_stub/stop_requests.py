"""Decides which of a train's on-request stops are made.

Such a stop is a stop until the train is told otherwise, and passengers are promised only what the train already
knows. So a lost link can cause a needless stop, but never breaks a promise.
"""

from collections.abc import Iterator
from typing import NamedTuple

from rail_model.actor import Actor
from rail_model.itinerary import PlacedCall
from rail_model.messages.passengers import PLATFORMS, Announcement, PlatformNotice
from rail_model.messages.traffic import StopRequest, TrainStatus
from rail_model.timetable import Action
from tms_stub.refusal import RefusalError
from tms_stub.schedule import Schedule

TOO_CLOSE = 50.0
"""From here on the TMS leaves a stop as the train knows it."""
STALE_AFTER_MS = 15_000


class Sighting(NamedTuple):
    """`front` is a running position."""

    time_ms: int
    front: float
    speed: float
    length: float

    def distance_to(self, placed: PlacedCall) -> float:
        return placed.front_position(self.length) - self.front


class StopRequests:
    """Each method that is given the schedule returns it as it is to be. It speaks through the `actor`."""

    def __init__(self, actor: Actor, schedule: Schedule) -> None:
        self.train_calls_last = False
        """The train has the extension, by which it makes the last call itself."""
        self._actor = actor
        self._rules = schedule.timetable.rules
        self._shown = {
            call.station: Announcement.BLANK
            for call in schedule.itinerary.service.calls
            if call.action is Action.ON_REQUEST
        }
        self._sighting: Sighting | None = None
        self._unwanted: set[str] = set()
        """Skipped at our own last call."""
        self._restored: set[str] = set()
        """Brought back after that, which the train has yet to confirm."""

    def request(self, now_ms: int, schedule: Schedule, station: str) -> Schedule:
        """A passenger asks for a stop."""
        if station not in self._unwanted or not (placed := schedule.placed(station)):
            return schedule.confirm(station)
        seen = self._sighting
        if seen is None or now_ms > seen.time_ms + STALE_AFTER_MS:
            raise RefusalError(f"train {schedule.train} has not been heard since its last call at {station!r}")
        distance = seen.distance_to(placed) - seen.speed * (now_ms - seen.time_ms) / 1000
        if distance < (needed := max(self._reach(seen.speed, self._rules.leeway), TOO_CLOSE)):
            where = f"{max(distance, 0):.0f} m before {station!r}"
            raise RefusalError(f"train {schedule.train} is {where}, and a request needs {needed:.0f} m")
        self._unwanted.remove(station)
        self._restored.add(station)
        return schedule.restore(station)

    def overrule(self, station: str) -> None:
        """The dispatcher has decided about a stop."""
        self._unwanted.discard(station)
        self._restored.discard(station)

    def follow(self, schedule: Schedule, seen: Sighting) -> Schedule:
        self._sighting = seen
        for station in sorted(self._restored):
            if (placed := schedule.placed(station)) and seen.distance_to(placed) < TOO_CLOSE:
                schedule = self._withdraw(schedule, station, "the train has not confirmed it")
        if self.train_calls_last:
            return schedule
        for placed in schedule.undecided:
            distance, station = seen.distance_to(placed), placed.call.station
            if distance > self._reach(seen.speed, self._rules.last_call):
                break
            # A train first heard of at the platform, as after a radio hole, is left to make its stop.
            schedule = self._close(schedule, station, skips=distance > TOO_CLOSE)
            self._unwanted |= schedule.skipped & {station}
        return schedule

    def hear(self, schedule: Schedule, status: TrainStatus) -> Schedule:
        if status.has_latest_journey:
            for station in (station for station, _ in status.estimates if station in self._restored):
                if "unable_to_stop" in status.indicators:
                    schedule = self._withdraw(schedule, station, "the train can no longer stop")
                self._restored.discard(station)
        if status.stop_request:
            station, request = status.stop_request
            if any(placed.call.station == station for placed in schedule.undecided):
                is_wanted = request is StopRequest.SHALL_STOP
                return schedule.confirm(station) if is_wanted else self._close(schedule, station, skips=True)
        return schedule

    def announce(self, schedule: Schedule, left_up_to: float) -> None:
        """Bring the platform displays up to date."""
        for station, announcement in self._announcements(schedule, left_up_to):
            if announcement is not self._shown[station]:
                self._shown[station] = announcement
                self._actor.send(PLATFORMS, PlatformNotice(schedule.train, station, announcement))

    def _announcements(self, schedule: Schedule, left_up_to: float) -> Iterator[tuple[str, Announcement]]:
        for station in self._shown:
            placed = schedule.placed(station)
            if not placed or placed.position <= left_up_to or station in schedule.skipped or station in self._restored:
                yield station, Announcement.BLANK
            else:
                yield station, Announcement.WILL_STOP if station in schedule.confirmed else Announcement.ON_REQUEST

    def _reach(self, speed: float, notice_s: float) -> float:
        return speed**2 / (2 * self._rules.braking) + speed * notice_s

    def _close(self, schedule: Schedule, station: str, *, skips: bool) -> Schedule:
        self._actor.report("last_call", train=schedule.train, station=station, skipped=skips)
        return schedule.skip(station) if skips else schedule.confirm(station)

    def _withdraw(self, schedule: Schedule, station: str, cause: str) -> Schedule:
        self._restored.remove(station)
        self._actor.report("request_withdrawn", train=schedule.train, station=station, cause=cause)
        return schedule.skip(station)
