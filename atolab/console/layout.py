"""The line as the page draws it. Positions are metres of chainage, and each track has a lane."""

from typing import Any

from atolab.scenario.model import Scenario
from rail_model.infrastructure import Track
from rail_model.network import Network
from rail_model.signalling import SignallingPlan

Json = dict[str, Any]


def line_of(scenario: Scenario, plan: SignallingPlan) -> Json:
    network = scenario.network
    lanes = lanes_of(network)
    pieces = [piece for found in plan.pieces.values() for piece in found]
    return {
        "start": network.extent.start,
        "end": network.extent.end,
        "lanes": lanes,
        "tracks": [{"id": track.id, "start": track.start, "end": track.end} for track in network.tracks],
        "points": [
            {"id": points.id, "toe": points.toe, "normal": points.normal, "reverse": points.reverse}
            | {"position": network.track_by_id[track].exit(direction), "sign": direction.sign}
            for (track, direction), points in network.points_at_exit.items()
            if track == points.toe
        ],
        "sections": [
            piece._asdict() | {"ttd": plan.ttd_of[piece.section], "is_vss": piece.section in plan.vss}
            for piece in pieces
        ],
        "markers": [
            {"id": marker.id, "track": marker.track, "position": marker.position, "sign": marker.direction.sign}
            for marker in network.markers
        ],
        "stations": [
            {"name": station.name, "platforms": [p.model_dump(include=_OF_A_PLATFORM) for p in station.platforms]}
            for station in network.stations
        ],
        "crossings": [{"id": lx.id, "start": lx.start, "end": lx.end} for lx in network.level_crossings],
        "holes": [{"start": hole.start, "end": hole.end} for hole in network.radio_holes],
    }


_OF_A_PLATFORM = {"id", "track", "start", "end"}


def lanes_of(network: Network) -> dict[str, int]:
    """The lowest free lane for each. Tracks that branch off come last, so that the main line is straight."""
    branches = {points.reverse for points in network.points} - {points.normal for points in network.points}
    lanes: list[list[Track]] = []
    found = {}
    for track in sorted(network.tracks, key=lambda track: (track.id in branches, track.start)):
        is_free = [all(other.end <= track.start or track.end <= other.start for other in lane) for lane in lanes]
        found[track.id] = lane = [*is_free, True].index(True, min(track.id in branches, len(lanes)))
        if lane == len(lanes):
            lanes.append([])
        lanes[lane].append(track)
    return found
