"""Adds what identifiers and counters stand for, so that a case need not know a supplier's numbering.

A segment is placed on the line by the balises that its profile lists.
"""

from collections.abc import Sequence
from datetime import datetime, time
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from atolab.conformance.observations import Observation
from atolab.scenario import Scenario
from protocol import Value, ss126
from rail_model.infrastructure import Alignment

NEAR_A_STOP = 100.0


class _Segment(NamedTuple):
    track: str
    origin: float
    sign: int
    length_cm: int

    def chainage(self, centimetres: int) -> float:
        return round(self.origin + self.sign * centimetres / 100, 2)

    def stretch(self, start_cm: int | None = None, end_cm: int | None = None) -> Value:
        start, end = sorted(map(self.chainage, (start_cm or 0, self.length_cm if end_cm is None else end_cm)))
        return {"start": start, "end": end}


def add_facts(observations: Sequence[Observation], scenario: Scenario, start_ms: int) -> None:
    facts = _Facts(scenario)
    for seen in observations:
        if seen.name == "ss126/segment-profile":
            facts.survey(seen.value)
    for seen in observations:
        seconds, milliseconds = divmod(start_ms + seen.time_ms, 1000)
        seen.value["clock"] = facts.clock(seconds) + milliseconds / 1000
        if seen.name.startswith("ss126/"):
            facts.explain_packet(seen)
        elif seen.train and "track" in seen.value:
            facts.explain_motion(seen.train, seen.value)


class _Facts:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._groups = {group.id: group for group in scenario.network.balise_groups}
        self._segments: dict[int, _Segment] = {}
        self._points: dict[int, Value] = {}
        self.clock = cache(self._clock)

    def survey(self, packet: Value) -> None:
        for profile in packet["segments"]:
            if segment := self._place(profile):
                self._segments[profile["NID_SP"]] = segment
                for point in profile["timing_points"]:
                    self._points[point["NID_TP"]] = self._platform_at(
                        segment.track, segment.chainage(point["D_Location"])
                    )

    def explain_packet(self, seen: Observation) -> None:
        packet = seen.value
        trackside = seen.sender if seen.sender.startswith("ato-ts/") else seen.receiver
        packet["trackside"] = int(number) if (number := trackside.rpartition(".")[2]).isdigit() else None
        if seen.name == "ss126/status-report":
            position = packet["position"]
            if segment := self._segments.get(position["NID_SP"]):
                position["at"] = segment.chainage(position["D_Sending_Position"])
            for point in (packet["last_point"], *packet["estimates"]):
                self._explain_point(point, arrival="T_Arrival")
        elif seen.name in ("ss126/journey-profile", "ss126/segment-profile"):
            for entry in packet.get("segments", ()):
                self._explain_segment(entry)

    def explain_motion(self, train: str, motion: Value) -> None:
        itinerary, length = self._scenario.itineraries[train], self._scenario.train(train).length
        path, alignments = itinerary.path, {call.station: call.alignment for call in itinerary.service.calls}
        for station in self._scenario.network.stations:
            for platform in (found for found in station.platforms if found.track == motion["track"]):
                alignment = alignments.get(station.name, Alignment.FRONT)
                mark = path.running(platform.stopping_point(path.direction, alignment)) + alignment.front_offset(length)
                if abs(error := path.running(motion["position"]) - mark) <= NEAR_A_STOP:
                    motion.update(station=station.name, error=round(error, 3))

    def _explain_segment(self, entry: Value) -> None:
        for point in entry.get("timing_points", ()):
            self._explain_point(point, arrival="T_Latest_Arrival", departure="T_Departure")
        if segment := self._segments.get(entry["NID_SP"]):
            entry.update(segment.stretch(), track=segment.track)
            for constraint in entry.get("constraints", ()):
                ranges = ss126.Range(constraint["Q_Range"])
                both = ranges is ss126.Range.STARTS_AND_ENDS
                start = constraint["D_TC_Start_Location"] if both or ranges is ss126.Range.STARTS else None
                end = constraint["D_TC_End_Location"] if both or ranges is ss126.Range.ENDS else None
                constraint.update(segment.stretch(start, end))

    def _explain_point(self, point: Value, **times: str) -> None:
        point.update(self._points.get(point["NID_TP"], {}))
        for fact, prefix in times.items():
            if f"{prefix}_Date" in point:
                moment = ss126.time_from_wire(point[f"{prefix}_Date"], point[f"{prefix}_Seconds"])
                point[fact] = None if moment is None else self.clock(moment)

    def _place(self, profile: Value) -> _Segment | None:
        balises = [
            (balise["D_Location"] / 100, group.positions[balise["N_PIG"]], group.track)
            for listed in profile.get("balise_groups", ())
            for balise in listed["balises"]
            if (group := self._groups.get(listed["NID_BG"])) and balise["N_PIG"] < group.balises
        ]
        if len(balises) < 2:
            return None
        (first, first_position, track), (_, last_position, _) = min(balises), max(balises)
        sign = 1 if last_position >= first_position else -1
        return _Segment(track, first_position - sign * first, sign, profile["L_SP"])

    def _platform_at(self, track: str, position: float) -> Value:
        for station in self._scenario.network.stations:
            for platform in station.platforms:
                if platform.track == track and platform.covers(position):
                    return {"station": station.name, "platform": platform.id}
        return {}

    def _clock(self, posix_s: int) -> float:
        """Seconds on the local clock since the timetable's day began."""
        timetable = self._scenario.timetable
        local = datetime.fromtimestamp(posix_s, ZoneInfo(timetable.time_zone)).replace(tzinfo=None)
        return (local - datetime.combine(timetable.date, time())).total_seconds()
