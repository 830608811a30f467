"""Journey profiles, segment profiles and train characteristics in the XML of SFERA (UIC IRS 90940), version 4.00."""

from collections.abc import Sequence

from atolab.importers.reader import Imported, Part, Request
from atolab.importers.sfera.journey import timetable_of, timing_points, with_stops_at_the_ends
from atolab.importers.sfera.line import read_line
from atolab.importers.sfera.profiles import JOURNEY, SEGMENT, TRAIN, Profiles, profiles_in
from atolab.importers.sfera.train import read_train
from atolab.importers.source import Source

OPTIONS = frozenset({"select", "line_speed", "time_zone"})

_PART_BY_TAG: dict[str, Part] = {JOURNEY: "timetable", SEGMENT: "line", TRAIN: "train"}


def holds(source: Source) -> set[Part]:
    return {_PART_BY_TAG[node.tag] for node in profiles_in(source.xml)}


def read(sources: Sequence[Source], request: Request) -> Imported:
    profiles, result = Profiles([source.xml for source in sources]), Imported()
    if "train" in request.wanted:
        node = profiles.train(request.options.select, result.unused)
        result.train = read_train(node, result.assumed)
        result.unused += profiles.unread([node])
        return result

    journey = profiles.journey(request.options.select, result.unused)
    segments = profiles.route(journey, result, needs_all="line" in request.wanted)
    points = timing_points(journey, segments, result)
    if "line" in request.wanted:
        if journey and "timetable" in request.wanted:
            points = with_stops_at_the_ends(points, result.assumed)
        result.network = read_line(journey, segments, points, request, result)
    if journey and "timetable" in request.wanted:
        result.timetable = timetable_of(journey, points, request, result)
    elif journey:
        result.unused.append(f"{journey.path.name}: the times of the journey")
    result.unused += profiles.unread([*([journey] if journey else []), *(s.profile for s in segments if s.profile)])
    result.unused += [f"{node.path.name}: {TRAIN}" for node in profiles.by_tag[TRAIN] if not node.asked]
    return result
