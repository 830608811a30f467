"""The segment profiles that the ATO-TS would send, against what the RBC would (SUBSET-125 6.3.2.1)."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Final

from ato_ts.segments import Segment, SegmentAtlas
from atolab.engineering.check.findings import Finding, Level
from protocol import Value, ss126
from protocol.ss126 import variables as v
from rail_model.base import InconsistencyError
from rail_model.infrastructure import Direction, Track
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.track_description import GRADIENT_STEP, TrackDescription
from rail_model.units import KMH

_CONSISTENCY: Final = "SUBSET-125 6.3.2.1"
_GRID: Final = 1.0
"""ETCS moves each change to a whole metre, which is no disagreement."""
_NOISE: Final = 1e-6


def check_profiles(network: Network) -> Iterator[Finding]:
    try:
        atlas = SegmentAtlas(network)
    except InconsistencyError as error:
        yield Finding(Level.ERROR, "segment-profiles", "SUBSET-125 6.4.3", f"There can be no profiles: {error}.")
        return
    descriptions = {direction: TrackDescription(network, direction) for direction in Direction}
    for track in network.tracks:
        if segments := atlas.by_track[track.id]:
            for direction, description in descriptions.items():
                yield from _compare(Path(network, direction, [track.id]), segments, description)
        yield from _gaps(track, segments)
    yield from _stops_behind_markers(network)


def _compare(path: Path, segments: list[Segment], etcs: TrackDescription) -> Iterator[Finding]:
    """The profiles differ where a line has more changes than one authority can hold."""
    speeds = _profile(segments, "speed_changes", lambda entry: v.V_STATIC.to_si(entry["V_STATIC"]))
    gradients = _profile(segments, "gradient_changes", _gradient)
    if path.direction is Direction.DOWN:
        speeds, gradients = speeds.mirrored(), gradients.mirrored(-1.0)
    supervised = StepProfile((one.start, one.value) for one in etcs.speeds(path.tracks, path.start, path.end))
    spans = [sorted(path.running(end / 100) for end in segment.span) for segment in segments]
    # ETCS rounds a gradient down by up to its step.
    pairs = (
        ("speed", speeds, supervised, 0.0, KMH, "km/h"),
        ("gradient", gradients, etcs.gradients, GRADIENT_STEP, 1e-3, "‰"),
    )
    for what, of_ato, of_etcs, allowed, factor, unit in pairs:
        differences = (one for start, end in spans for one in _differences(of_ato, of_etcs, start, end))
        if found := [one for one in differences if abs(one.value) > allowed + _NOISE and one.end - one.start > _GRID]:
            worst, length = max(found, key=lambda one: abs(one.value)), sum(one.end - one.start for one in found)
            text = (
                f"Running {path.direction}, the {what} of the segment profiles differs from that of ETCS over "
                f"{length:.0f} m, here by {worst.value / factor:+.3g} {unit}."
            )
            place = path.track_ids[0], path.chainage(worst.start) + 0.0
            yield Finding(Level.WARNING, f"profile-{what}", _CONSISTENCY, text, *place)


def _profile(segments: list[Segment], changes: str, read: Callable[[Value], float]) -> StepProfile:
    return StepProfile(
        ((segment.span.start + entry.get("D_Location", 0)) / 100, read(entry))
        for segment in segments
        for entry in (segment.description, *segment.description[changes])
    )


def _gradient(entry: Value) -> float:
    size = v.G_New_Gradient.to_si(entry["G_New_Gradient"])
    return -size if entry["Q_GDIR"] == ss126.Slope.DOWNHILL else size


def _differences(first: StepProfile, second: StepProfile, start: float, end: float) -> Iterator[Section]:
    for outer in first.sections(start, end):
        yield from (
            inner._replace(value=outer.value - inner.value) for inner in second.sections(outer.start, outer.end)
        )


def _gaps(track: Track, segments: list[Segment]) -> Iterator[Finding]:
    ends = [track.start, *(end / 100 for segment in segments for end in segment.span), track.end]
    for start, end in list(pairwise(ends))[::2]:
        if end - start > _GRID:
            text = f"No ATO area has a segment profile for the {end - start:.0f} m from here, which ETCS describes."
            yield Finding(Level.NOTE, "profile-gap", _CONSISTENCY, text, track.id, start)


def _stops_behind_markers(network: Network) -> Iterator[Finding]:
    offset = network.ato.eoa_offset
    platforms = [(station.name, platform) for station in network.stations for platform in station.platforms]
    for marker in network.markers:
        for station, platform in platforms:
            room = marker.direction.sign * (marker.position - platform.stopping_point(marker.direction))
            if platform.track == marker.track and 0 <= room < offset:
                text = (
                    f"The stopping point of {station}, platform {platform.id}, is {room:.3g} m before marker "
                    f"{marker.id}. While the authority ends there, an ATO stops {offset:g} m before it."
                )
                yield Finding(
                    Level.ERROR, "stop-before-marker", "SUBSET-125 6.2.1.18", text, marker.track, marker.position
                )
