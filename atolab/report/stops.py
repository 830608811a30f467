"""A train's stops for the tables: as judged, or as far as its own reports tell."""

from collections.abc import Iterator
from typing import NamedTuple

from atolab.report.history import TRUTH
from atolab.report.recording import Recording


class StopRow(NamedTuple):
    name: str
    platform: str
    arrival: str
    lateness_s: float
    error_m: float | None = None
    energy_kwh: float | None = None


def stops_by_train(recording: Recording) -> dict[str, list[StopRow]]:
    """Of the trains that are shown."""
    is_whole = recording.period_ms == (0, recording.end_ms)
    return {
        train.number: [
            StopRow(s.name, s.platform, s.arrival, s.lateness_s, s.error_m, s.energy_kwh) for s in train.stops
        ]
        or list(_reported_stops(recording, train.number))
        for train in recording.outcome.trains
        if recording.scope.shows(train.number) and (is_whole or train.number in recording.histories)
    }


def _reported_stops(recording: Recording, number: str) -> Iterator[StopRow]:
    """The first report of a standstill beside each platform, against the timetable."""
    history = recording.histories.get(number)
    if history is None or history.motion_source == TRUTH:
        return
    times, positions, speeds = (history.motion[column] for column in ("time", "position", "speed"))
    for placed in recording.scenario.itineraries[number].calls[1:]:
        standing = times[(speeds == 0) & (positions >= placed.platform.start) & (positions <= placed.platform.end)]
        if len(standing) and placed.call.arrival is not None:
            due_ms = recording.scenario.timetable.utc_ms(placed.call.arrival) - recording.trace.start_ms
            yield StopRow(placed.call.station, "", recording.clock(standing[0]), float(standing[0] - due_ms) / 1000)
