"""Journey and segment profiles as received, and what makes one inconsistent in itself (7.8.3.1)."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from protocol import Value, ss126
from protocol.ato44 import V_TP
from protocol.ss126 import Direction, PointInformation, SegmentStatus, StopSkipPass


class Id(NamedTuple):
    """An ATO-TS, a segment or a timing point: NID_C and the number within it."""

    country: int
    number: int

    def __str__(self) -> str:
        return f"{self.country}.{self.number}"


class Call(NamedTuple):
    """What a journey profile asks at one timing point (6.4.2.1 c)."""

    id: Id
    kind: StopSkipPass
    alignment: ss126.Alignment
    arrival_ms: int | None
    window_ms: int
    speed: float | None
    """At which to pass, if the journey profile came in packet 44 and gives one (our extension)."""
    on_request: bool
    """A stop that is not decided yet (our extension)."""
    summer_time: bool
    ends_journey: bool
    door_side: ss126.DoorSide
    opens_centrally: bool
    closes_doors: bool
    held: bool
    departure_ms: int | None
    least_dwell_ms: int
    in_order: bool
    """Its times follow those before it in the same journey profile."""


class Entry(NamedTuple):
    """What a journey profile says about one segment."""

    id: Id
    version: int
    reverse: bool
    calls: tuple[Call, ...]
    constraints: list[Value]


def read_entries(journey_profile: Value) -> list[Entry]:
    entries, latest_ms = [], -1
    for segment in journey_profile.get("segments", ()):
        calls = []
        for point in segment["timing_points"]:
            calls.append(call := _call(segment["NID_C"], point, latest_ms))
            latest_ms = call.departure_ms or call.arrival_ms or latest_ms
        reverse = segment["Q_SP_DIR"] == Direction.REVERSE
        entries.append(Entry(segment_id(segment), segment["M_SP_Version"], reverse, (*calls,), segment["constraints"]))
    return entries


def segment_id(value: Value) -> Id:
    return Id(value["NID_C"], value["NID_SP"])


def _call(country: int, point: Value, after_ms: int) -> Call:
    held = bool(point.get("Q_Train_Hold"))
    arrival_ms = _time_ms(point, "T_Latest_Arrival")
    departure_ms = None if held else _time_ms(point, "T_Departure")
    times = [time for time in (arrival_ms, departure_ms) if time is not None]
    return Call(
        id=Id(country, point["NID_TP"]),
        kind=StopSkipPass(point["Q_Stop_Skip_Pass"]),
        alignment=ss126.Alignment(point["Q_TP_Alignment"]),
        arrival_ms=arrival_ms,
        window_ms=point["T_Arrival_Window"] * 1000,
        speed=V_TP.to_si_or_none(point["V_TP"]) if "V_TP" in point else None,
        on_request=bool(point.get("Q_On_Request")),
        summer_time=bool(point["Q_Day_Light_Saving"]),
        ends_journey=point["Q_TP_Information"] == PointInformation.END_OF_JOURNEY,
        door_side=ss126.DoorSide(point.get("Q_Opening_Door_Side", 0)),
        opens_centrally=bool(point.get("Q_Centralised_Opening")),
        closes_doors=bool(point.get("Q_Automatic_Closing")),
        held=held,
        departure_ms=departure_ms,
        least_dwell_ms=point.get("T_Minimum_Dwell_Time", 0) * 1000,
        in_order=not times or after_ms < times[0] <= times[-1],
    )


def _time_ms(point: Value, stem: str) -> int | None:
    seconds = ss126.time_from_wire(point.get(f"{stem}_Date", 0), point.get(f"{stem}_Seconds", ss126.UNDEFINED_SECONDS))
    return None if seconds is None else seconds * 1000


def segment_fault(profile: Value) -> str | None:
    """Why a segment profile must not be used, if there is a reason."""
    if profile["Q_SP_Status"] == SegmentStatus.INVALID:
        return "the ATO-TS calls it invalid (7.8.3.1 b)"
    if not profile["L_SP"]:
        return "its length is zero (7.8.3.1 f)"
    for name in ss126.empty_segment_lists():
        items = [list(_locations(item, profile["L_SP"])) for item in profile[name]]
        if any(location > profile["L_SP"] for item in items for location in item):
            return f"one of its {name} lies beyond its end (7.8.3.1 e)"
        starts = [item[0] for item in items if item]
        ends_swapped = any(item[0] > item[-1] for item in items if item)
        if ends_swapped or any(first > second for first, second in pairwise(starts)):
            return f"its {name} are not in ascending order (7.8.3.1 d)"
    return None


def _locations(item: Value, length: int) -> Iterator[int]:
    """Those of one item of a list. The balises of a group and the two stops of a crossing may come in any order."""
    if "Q_Range" in item:
        yield from extent(item, length, "D_Start_Location", "D_End_Location")
    elif "balises" in item:
        yield from sorted(balise["D_Location"] for balise in item["balises"])
    else:
        yield from sorted(location for name, location in item.items() if name.startswith("D_"))


def extent(area: Value, length: int, start_key: str, end_key: str) -> tuple[int, int]:
    """The part of a segment that an area covers. Profile `ktcs` sends both ends even where they mean nothing."""
    starts = area["Q_Range"] in (ss126.Range.STARTS, ss126.Range.STARTS_AND_ENDS)
    ends = area["Q_Range"] in (ss126.Range.ENDS, ss126.Range.STARTS_AND_ENDS)
    return area[start_key] if starts else 0, area[end_key] if ends else length
