"""Where EUG 21E087 wants borders of train detection (TTD), and where it wants no border of a sub-section (VSS)."""

import math
from collections.abc import Iterable, Iterator

from atolab.engineering.check.findings import Finding, Level
from etcs_stub.trackside.ataf.procedure import rules_in_force
from rail_model.htd import Htd
from rail_model.infrastructure import Direction, Platform, Stretch
from rail_model.network import Network
from rail_model.path import ways_on
from rail_model.signalling import SignallingPlan
from rail_model.subsections import Subsections


class Borders:
    """By track, for the whole network. Outside the areas of HTD, detection is cut at markers and overlaps."""

    def __init__(self, network: Network, htd: Htd) -> None:
        self.network = network
        self.plan = SignallingPlan(network)
        """It also has the cuts that only the overlap of a virtual marker makes."""
        subsections = Subsections(network, htd)
        self.covers = subsections.covers
        self.ttd = {track: set(borders) for track, borders in subsections.ttd_borders.items()}
        self.vss = {track: set(borders) for track, borders in subsections.vss_borders.items()}
        for marker in network.markers:
            for position in (marker.position, marker.supervised_location):
                self.vss[marker.track].add(position)
                if not self.covers(position):
                    self.ttd[marker.track].add(position)

    def ways_to_ttd_border(self, track: str, position: float, direction: Direction) -> Iterator[float]:
        """How far it is to the next, over each leg of any points between. A buffer counts as one."""
        pending, seen = [track], {track}
        while pending:
            name = pending.pop()
            ahead = [way for border in self.ttd[name] if (way := direction.sign * (border - position)) >= 0]
            onward = [way.track.id for way in ways_on(self.network, name, direction)]
            if ahead or not onward:
                yield min(ahead, default=abs(self.network.track_by_id[name].exit(direction) - position))
            else:
                pending += (following for following in onward if following not in seen)
                seen.update(onward)


def check_borders(
    borders: Borders, htd: Htd, termini: Iterable[tuple[str, Platform]], near: float
) -> Iterator[Finding]:
    """`termini` are where missions start or end, by station. The guideline does not say how `near` a border must be."""
    network = borders.network

    def enclose(rule: str, clause: str, what: str, stretch: Stretch, track: str | None = None) -> Iterator[Finding]:
        for direction in Direction:
            end = stretch.exit(direction)
            for name in [track] if track else [one.id for one in network.tracks if one.covers(end)]:
                yield from look(rule, clause, what, name, end, direction)

    def look(rule: str, clause: str, what: str, track: str, position: float, way: Direction) -> Iterator[Finding]:
        if borders.covers(position) and (gap := max(borders.ways_to_ttd_border(track, position, way))) > near:
            text = f"Running {way} from {what}, the next TTD border is {gap:.0f} m away."
            yield Finding(Level.WARNING, rule, f"21E087 5.1.2.2, {clause}", text, track, position)

    for (track, towards), points in network.points_at_exit.items():
        position = network.track_by_id[track].exit(towards)
        yield from look("ttd-at-points", "4.3.2.1", f"points {points.id}", track, position, towards.opposite)
    for crossing in network.level_crossings:
        yield from enclose("ttd-at-crossing", "4.2.15.2", f"crossing {crossing.id}", crossing)
    for station, platform in termini:
        what = f"platform {platform.id} of {station}, where a mission starts or ends"
        yield from enclose("ttd-at-terminus", "4.2.12.2.2", what, platform, platform.track)
    for hole in network.radio_holes:
        if hole.affects != "ato":
            yield from enclose("ttd-at-radio-hole", "4.2.13.5.1", "a radio hole", hole)
            yield from _split_hole(borders, hole)
    yield from _area_borders(borders, htd)
    yield from _ataf_markers(borders)


def _ataf_markers(borders: Borders) -> Iterator[Finding]:
    """A rule for all markers is meant for those at which it can work, so only named ones are findings."""
    network, in_force = borders.network, rules_in_force(borders.plan)
    for marker in (network.marker_by_id[name] for rule in network.ataf for name in rule.markers):
        if marker.id not in in_force:
            text = f"Marker {marker.id} is not at a TTD border, so its rule for track ahead free has no effect."
            yield Finding(Level.ERROR, "ataf-inside-ttd", "16E156 1.2.1.6", text, marker.track, marker.position)


def _split_hole(borders: Borders, hole: Stretch) -> Iterator[Finding]:
    for track, pieces in borders.plan.pieces.items():
        if inside := [x for _, _, x, _ in pieces if hole.start < x < hole.end and borders.covers(x)]:
            text = f"The radio hole from {hole.start:.10g} to {hole.end:.10g} m is not inside one VSS."
            yield Finding(Level.ERROR, "radio-hole-in-one-vss", "21E087 4.2.13.5.3", text, track, inside[0])


def _area_borders(borders: Borders, htd: Htd) -> Iterator[Finding]:
    """An area's ends are TTD borders by definition, so what is left to check is the block inside each."""
    network = borders.network
    for area in htd.areas:
        for inwards in Direction:
            end = area.exit(inwards.opposite)
            if not network.extent.start < end < network.extent.end or borders.covers(end - inwards.sign * 0.01):
                continue
            for track in (track.id for track in network.tracks if track.start < end < track.end):
                inside = [x for x in borders.vss[track] if inwards.sign * (x - end) > 0]
                first = min(inside, key=lambda x: abs(x - end), default=math.nan)
                if inside and first not in borders.ttd[track]:
                    text = f"The outermost VSS of the area, to {first:.10g} m, is not a TTD section of its own."
                    clause = "21E087 4.2.2.1, 4.2.3.4; 16E042 7.2.1.3"
                    yield Finding(Level.WARNING, "ttd-at-area-border", clause, text, track, end)
    for national in network.class_b_areas:
        if any(area.start < national.end and national.start < area.end for area in htd.areas or [network.extent]):
            text = "A class B area, where trains do not report, reaches into an area of HTD."
            yield Finding(Level.ERROR, "class-b-in-area", "21E087 4.2.3.3", text, None, national.start)
