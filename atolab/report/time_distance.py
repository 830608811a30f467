"""All trains over time, as on a graphic timetable, and the sections' states that `sections.js` lays under them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from atolab.plotting import label
from atolab.report.drawing import MARGINS_PX, Subject, line, time_layout
from atolab.report.ground import OCCUPIED, TTD_OCCUPIED
from atolab.report.history import TRUTH
from atolab.report.recording import Recording
from rail_model.infrastructure import Stretch
from rail_model.signalling import Piece

MOST_POINTS = 50_000
_MOST_NAMED = 24
_NAME_PX = 13


def time_distance(recording: Recording, trains: Mapping[str, Sequence[Subject]]) -> dict[str, Any]:
    subjects = [(number, one) for number, found in trains.items() for one in found if len(one.history.motion)]
    stride = stride_for(trains)
    network = recording.scenario.network
    stations = {found.name: (found.platforms[0].start + found.platforms[0].end) / 2000 for found in network.stations}
    extent = _extent(network.extent, [subject for _, subject in subjects])
    from_ms, until_ms = recording.period_ms
    ends_s = [subject.seconds(subject.history.last_ms) for _, subject in subjects]
    layout = time_layout(recording, from_ms / 1000, max([until_ms / 1000, *ends_s]), showgrid=False) | {
        "height": _height_px(list(stations.values()), extent),
        "showlegend": True,
        "yaxis": {"title": {"text": "Position (km)"}, "range": extent, "side": "right", "showgrid": False}
        | {"zeroline": False, "automargin": True, "ticklabelstandoff": 6, "hoverformat": ".3f"},
        "yaxis2": {"tickvals": list(stations.values()), "ticktext": list(map(label, stations)), "automargin": True}
        | {"overlaying": "y", "matches": "y", "range": extent, "zeroline": False, "ticklabelstandoff": 6}
        | {"gridcolor": "rgba(86,98,115,.25)"},
    }
    data = [_train(number, subject, stride, is_named=len(subjects) <= _MOST_NAMED) for number, subject in subjects]
    station_axis = {"x": [], "y": [], "yaxis": "y2", "showlegend": False}  # an axis is drawn only if something uses it
    return {"figure": {"data": [*data, station_axis], "layout": layout}, **_sections(recording)}


def stride_for(trains: Mapping[str, Sequence[Subject]]) -> int:
    return math.ceil(sum(len(subject.history.motion) for found in trains.values() for subject in found) / MOST_POINTS)


def _height_px(stations: Sequence[float], extent: Sequence[float]) -> int:
    """Enough, within reason, to keep the names of the closest two stations apart."""
    places = np.unique([place for place in stations if extent[0] <= place <= extent[1]])
    closest = np.diff(places).min(initial=np.inf)
    return int(np.clip(MARGINS_PX + _NAME_PX * (extent[1] - extent[0]) / closest, 560, 1100))


def _extent(whole: Stretch, subjects: Sequence[Subject]) -> list[float]:
    """In km: where the trains were, and a little more."""
    if not subjects:
        return [whole.start / 1000, whole.end / 1000]
    places = np.concatenate([subject.history.motion["position"] for subject in subjects])
    room = max(0.03 * float(np.ptp(places)), 300)
    return [max(places.min() - room, whole.start) / 1000, min(places.max() + room, whole.end) / 1000]


def _train(number: str, subject: Subject, stride: int, *, is_named: bool) -> dict[str, Any]:
    motion = subject.history.motion
    is_standing = motion["speed"] == 0
    is_kept = np.arange(len(motion)) % stride == 0
    is_kept[1:] |= is_standing[1:] & ~is_standing[:-1]
    is_kept[:-1] |= is_standing[:-1] & ~is_standing[1:]
    is_kept[-1] = True
    name = label(subject.named(number))
    times, places = subject.seconds(motion["time"][is_kept]), motion["position"][is_kept] / 1000
    trace = line(name, times, places, (1, 3), **subject.style | {"width": 2 if is_named else 1})
    trace |= {"showlegend": False, "meta": {"train": number, "text": name, "second": subject.name == "B"}}
    if subject.history.motion_source != TRUTH:
        trace |= {"mode": "lines+markers", "marker": {"size": 5}}
    return trace


def _sections(recording: Recording) -> dict[str, Any]:
    """A spell is a section's index, a state's, its start and duration in seconds, and its rule."""
    plan, spells = recording.ground.plan, recording.ground.spells
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for piece in (piece for on_track in plan.pieces.values() for piece in on_track):
        pieces[piece.section].append(piece)
    names = dict.fromkeys((spell.section, spell.state == TTD_OCCUPIED) for spell in spells)
    sections = {key: index for index, key in enumerate(names)}
    states = {state: index for index, state in enumerate(dict.fromkeys([OCCUPIED, *(spell.state for spell in spells)]))}

    def stretches(name: str, is_ttd: bool) -> list[tuple[str, float, float]]:
        parts = [piece for section in (plan.ttds[name] if is_ttd else [name]) for piece in pieces[section]]
        by_track = {track: [p for p in parts if p.track == track] for track in dict.fromkeys(p.track for p in parts)}
        return [(t, min(p.start for p in on) / 1000, max(p.end for p in on) / 1000) for t, on in by_track.items()]

    return {
        "hasVss": bool(plan.vss),
        "tracks": list(plan.pieces),
        "states": list(map(label, states)),
        "sections": [{"name": label(name), "stretches": stretches(name, is_ttd)} for name, is_ttd in sections],
        "spells": [
            (
                *(sections[spell.section, spell.state == TTD_OCCUPIED], states[spell.state]),
                *(round(spell.from_ms / 1000, 2), round((spell.until_ms - spell.from_ms) / 1000, 2), label(spell.rule)),
            )
            for spell in spells
        ],
    }
