"""Journeys as published timetables give them, made into services that a train can keep."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, groupby, pairwise

from atolab.errors import InputError
from atolab.importers.reader import Imported
from rail_model.infrastructure import Direction, Platform, Station
from rail_model.network import Network
from rail_model.path import Path
from rail_model.timetable import Action, Call, Service, format_clock

ASSUMED_DWELL = 20
"""Where a stop has one time, that is its departure, and the train is due so many seconds before it."""
END_OF_CLOCK = 48 * 3600
_MINUTE = 60
_LEAST_DWELL: float = Call.model_fields["min_dwell"].default


@dataclass(frozen=True, slots=True)
class Halt:
    """One line of a journey. Either time, or both, may be missing."""

    where: str
    """The file and the row, for messages."""
    station: str
    arrival: int | None = None
    departure: int | None = None
    action: Action = Action.STOP
    platform: str | None = None


@dataclass(frozen=True)
class Journey:
    name: str
    halts: Sequence[Halt]

    @property
    def start(self) -> int:
        return _leaving_time(self.halts[0])


def some(names: Iterable[object], shown: int = 6) -> str:
    """The first few, and how many more there are."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:shown]) + (f" and {len(listed) - shown} more" if len(listed) > shown else "")


def make_services(
    origin: object, journeys: Sequence[Journey], network: Network, window: tuple[int, int] | None, report: Imported
) -> tuple[Service, ...]:
    """Of the journeys that begin in the window, whose end is not part of it. Their stations must be the network's."""
    numbers, notes = _running_numbers([journey.name for journey in journeys])
    first, last = window or (0, math.inf)
    chosen = [(number, j) for number, j in zip(numbers, journeys, strict=True) if first <= j.start < last]
    if not chosen:
        starts = [journey.start for journey in journeys]
        span = f"from {format_clock(min(starts))} to {format_clock(max(starts))}"
        raise InputError(f"{origin}: no journey begins in the window; they begin {span}")
    if len(chosen) < len(journeys):
        report.unused.append(f"{origin}: {len(journeys) - len(chosen)} journeys that begin outside the window")
    maker = _ServiceMaker(network)
    services = tuple(maker.service(number, journey) for number, journey in chosen)
    report.assumed += [*notes, *maker.assumed]
    return services


def _running_numbers(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """A number for each name, and a note on those that changed. `RE 4711` keeps its digits if they are free."""
    wished = [int(found[1]) if (found := re.fullmatch(r"\D*([0-9]{1,8})\D*", name)) else None for name in names]
    taken = set(wished)
    free = (number for number in count(1) if number not in taken)
    granted: dict[int, None] = {}
    for number in wished:
        granted[next(free) if number is None or number in granted else number] = None
    numbers = [str(number) for number in granted]
    changed = [f"{name} as {number}" for name, number in zip(names, numbers, strict=True) if name != number]
    return numbers, [f"running numbers: digits only and each once, so {some(changed)}"] if changed else []


class _ServiceMaker:
    """Lays journeys on a network, and counts what it has to assume."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._counts: Counter[str] = Counter()
        self._leads = cache(self._find_way)

    def service(self, number: str, journey: Journey) -> Service:
        halts = journey.halts
        platforms = self._platforms(journey)
        distances = [abs(_middle(platform) - _middle(platforms[0])) for platform in platforms]
        times = self._with_dwells(journey, self._spread(self._interpolated(_given_times(journey), distances)))
        calls = []
        for index, (halt, platform, (arrival, departure)) in enumerate(zip(halts, platforms, times, strict=True)):
            if departure >= END_OF_CLOCK:
                raise InputError(f"{halt.where}: {format_clock(departure)} is beyond the limit of 47:59:59")
            action = halt.action if 0 < index < len(halts) - 1 else Action.STOP
            stays = index < len(halts) - 1 and action is not Action.PASS
            call = Call(
                station=halt.station,
                platform=platform.id,
                action=action,
                arrival=arrival if index else None,
                departure=departure if stays else None,
            )
            is_brief = index and stays and departure - arrival < _LEAST_DWELL
            calls.append(call.revised(min_dwell=departure - arrival) if is_brief else call)
        return Service(number=number, calls=tuple(calls))

    @property
    def assumed(self) -> list[str]:
        wording = {
            "platform": "platforms: {} calls name none, and take the station's first when running up, its last down",
            "blank": "times: {} calls have none, and get them in proportion to the distance",
            "same": "times: {} calls have the time of the one before, and are spread over that minute",
            "dwell": f"dwell: {{}} stops have none, so the train is due up to {ASSUMED_DWELL} s before the time given",
        }
        return [text.format(self._counts[key]) for key, text in wording.items() if self._counts[key]]

    def _platforms(self, journey: Journey) -> list[Platform]:
        halts = journey.halts
        stations = [self._network.station_by_name[halt.station] for halt in halts]
        is_up = stations[-1].platforms[0].start > stations[0].platforms[0].start
        direction = Direction.UP if is_up else Direction.DOWN
        options = [self._candidates(halt, station, direction) for halt, station in zip(halts, stations, strict=True)]
        for index in reversed(range(len(halts) - 1)):
            onward = options[index + 1]
            options[index] = [one for one in options[index] if any(self._joins(one, o, direction) for o in onward)]
            if not options[index]:
                leg = f"from {halts[index].station!r} to {halts[index + 1].station!r}"
                raise InputError(
                    f"{halts[index + 1].where}: train {journey.name} has no way {direction} the line {leg}"
                )
        chosen = [options[0][0]]
        for candidates in options[1:]:
            chosen.append(next(one for one in candidates if self._joins(chosen[-1], one, direction)))
        return chosen

    def _candidates(self, halt: Halt, station: Station, direction: Direction) -> list[Platform]:
        if halt.platform is None:
            self._counts["platform"] += len(station.platforms) > 1
            return list(station.platforms[:: direction.sign])
        if named := [platform for platform in station.platforms if platform.id.casefold() == halt.platform.casefold()]:
            return named
        known = ", ".join(platform.id for platform in station.platforms)
        raise InputError(f"{halt.where}: {station.name!r} has no platform {halt.platform!r}; there are {known}")

    def _joins(self, origin: Platform, goal: Platform, direction: Direction) -> bool:
        is_beyond = direction.sign * (goal.stopping_point(direction) - origin.stopping_point(direction)) > 0
        return is_beyond and self._leads(origin.track, goal.track, direction)

    def _find_way(self, origin: str, goal: str, direction: Direction) -> bool:
        try:
            return origin == goal or bool(Path.through(self._network, direction, [origin, goal]))
        except ValueError:
            return False

    def _interpolated(self, given: dict[int, tuple[int, int]], distances: list[float]) -> list[tuple[int, int]]:
        times = []
        for first, last in pairwise(given):
            start, end = given[first][1], given[last][0]
            length = distances[last] - distances[first] or 1.0
            between = (
                start + round((end - start) * (x - distances[first]) / length) for x in distances[first + 1 : last]
            )
            times += [given[first], *((time, time) for time in between)]
        self._counts["blank"] += len(distances) - len(given)
        return [*times, given[len(distances) - 1]]

    def _spread(self, times: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Rounding can put the arrival at a stop at the same time as the departure from the one before."""
        spread = list(times)
        instant = [index for index in range(1, len(times)) if times[index][0] == times[index - 1][1]]
        for time, group in groupby(instant, key=lambda index: times[index][0]):
            run = list(group)
            later = (moment for pair in times[run[-1] : run[-1] + 2] for moment in pair if moment > time)
            room = min(next(later, END_OF_CLOCK) - time, _MINUTE)
            for share, index in enumerate(run, 1):
                arrival = time + room * share // (len(run) + 1)
                spread[index] = arrival, max(arrival, times[index][1])
        self._counts["same"] += len(instant)
        return spread

    def _with_dwells(self, journey: Journey, times: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        yield times[0]
        for index, ((_, left), (arrival, departure)) in enumerate(pairwise(times), 1):
            halt = journey.halts[index]
            if arrival <= left:
                raise InputError(f"{halt.where}: train {journey.name} has no time to get here from the call before")
            if arrival == departure and halt.action is not Action.PASS and index < len(times) - 1:
                self._counts["dwell"] += 1
                arrival -= min(ASSUMED_DWELL, (arrival - left) // 3)
            yield arrival, departure


def match_stations(journeys: Sequence[Journey], network: Network) -> tuple[list[Journey], dict[str, Halt]]:
    """Keep the halts at the network's stations, whatever their letter case. Also gives one for each other name."""
    names = {_plain(name): name for name in network.station_by_name} | {name: name for name in network.station_by_name}
    matched, unknown = [], dict[str, Halt]()
    for journey in journeys:
        halts = []
        for halt in journey.halts:
            if name := names.get(halt.station) or names.get(_plain(halt.station)):
                halts.append(replace(halt, station=name))
            else:
                unknown.setdefault(halt.station, halt)
        matched.append(replace(journey, halts=halts))
    return matched, unknown


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _middle(platform: Platform) -> float:
    return (platform.start + platform.end) / 2


def _leaving_time(halt: Halt) -> int:
    time = halt.arrival if halt.departure is None else halt.departure
    if time is None:
        raise InputError(f"{halt.where}: the first and the last call of a journey need a time")
    return time


def _given_times(journey: Journey) -> dict[int, tuple[int, int]]:
    """The arrival and departure of the halts that have either, by their place in the journey."""
    given, latest = {}, 0
    for index, halt in enumerate(journey.halts):
        if halt.arrival is None and halt.departure is None and 0 < index < len(journey.halts) - 1:
            continue
        departure = _leaving_time(halt)
        given[index] = (departure if halt.arrival is None else halt.arrival, departure)
        for time in given[index]:
            if time < latest:
                cause = (
                    f"{format_clock(time)} is before {format_clock(latest)}; after midnight, times run on from 24:00"
                )
                raise InputError(f"{halt.where}: train {journey.name} goes back in time: {cause}")
            latest = time
    return given
