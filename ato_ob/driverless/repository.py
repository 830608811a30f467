"""The on-board repository: what each ATO-TS has told in advance about its segments, laid along the route."""

import math
from collections.abc import Iterator
from typing import Final, NamedTuple

from ato_ob.journey.profiles import Id, segment_id
from ato_ob.journey.route import Route, Segment, Stretch
from ato_ob.journey.store import JourneyStore
from protocol import Value
from protocol.ss126 import MOST_ENTRIES, EntryKind, PlaceSide
from protocol.ss126 import variables as v
from rail_model.automation import STANDARD_GRADE
from rail_model.profile import Section, StepProfile

ASK_AGAIN_MS: Final = 3000


class Place(NamedTuple):
    """`side` is as the train sees it, and `offset` from the centre of the track to the near edge."""

    kind: EntryKind
    start: float
    end: float
    side: PlaceSide = PlaceSide.BOTH
    offset: float = 0.0
    on_sight: bool = False
    speed: float | None = None

    def lies_beside(self, position: float, lateral: float) -> bool:
        side = PlaceSide.RIGHT if lateral > 0 else PlaceSide.LEFT
        return self.start <= position <= self.end and bool(self.side & side)


class Repository:
    """Where it has not been told, it allows GoA2."""

    def __init__(self) -> None:
        self.places: list[Place] = []
        self._grades = StepProfile.lowest((), STANDARD_GRADE)
        self._complete: dict[Id, list[Value]] = {}
        self._begun: dict[Id, list[Value]] = {}
        self._asked_ms: dict[Id, int] = {}
        self._route = Route()
        self._is_laid = False

    def take(self, page: Value) -> None:
        segment = segment_id(page)
        entries = self._begun.get(segment, [])
        if segment not in self._asked_ms or page["N_First_Entry"] != len(entries):
            return
        entries = self._begun[segment] = entries + page["entries"]
        if len(entries) >= page["N_Entries"]:
            self._complete[segment], self._is_laid = self._begun.pop(segment), False
        if page["entries"] or segment in self._complete:
            del self._asked_ms[segment]

    def request(self, now_ms: int, store: JourneyStore, trackside: Id) -> Value | None:
        """What to ask an ATO-TS for now, if anything."""
        missing = (entry.id for entry in store.legs.get(trackside, ()) if entry.id not in self._complete)
        wanted = [each for each in missing if now_ms >= self._asked_ms.get(each, -math.inf) + ASK_AGAIN_MS]
        del wanted[MOST_ENTRIES:]
        self._asked_ms.update(dict.fromkeys(wanted, now_ms))
        segments = [
            {"NID_C": each.country, "NID_SP": each.number, "N_First_Entry": len(self._begun.get(each, ()))}
            for each in wanted
        ]
        return {"segments": segments} if segments else None

    def follow(self, route: Route) -> None:
        if self._is_laid and route is self._route:
            return
        self._route, self._is_laid, self.places = route, True, []
        grades = []
        for segment in route.segments:
            for area in segment.placed(self._complete.get(segment.entry.id, ())):
                if area.fields["Q_Entry"] == EntryKind.GRADE:
                    grades.append(Section(area.start, area.end, area.fields["M_GoA"]))
                else:
                    self.places.append(_place(segment, area))
        self._grades = StepProfile.lowest(grades, STANDARD_GRADE)

    def knows(self, position: float) -> bool:
        route = self._route
        return route.covers(position) and route.segments[route.index_at(position)].entry.id in self._complete

    def lowest_grade(self, start: float, end: float) -> int:
        return min((int(section.value) for section in self._grades_between(start, end)), default=STANDARD_GRADE)

    def end_of_grade(self, grade: int, start: float, end: float) -> float:
        """The first place of a stretch that allows less, if there is one."""
        return next((each.start for each in self._grades_between(start, end) if each.value < grade), math.inf)

    def _grades_between(self, start: float, end: float) -> Iterator[Section]:
        """Nothing is said about what lies beyond the route, where the train will not go."""
        start, end = max(start, self._route.start), min(end, self._route.end)
        return iter(self._grades.sections(min(start, end - 0.01), end))


def _place(segment: Segment, area: Stretch) -> Place:
    fields, side = area.fields, PlaceSide(area.fields["Q_Place_Side"])
    if segment.entry.reverse and side is not PlaceSide.BOTH:
        side = PlaceSide(PlaceSide.BOTH - side)
    offset, speed = v.D_Place_Offset.to_si(fields["D_Place_Offset"]), v.V_Place.to_si_or_none(fields["V_Place"])
    return Place(EntryKind(fields["Q_Entry"]), area.start, area.end, side, offset, bool(fields["Q_On_Sight"]), speed)
