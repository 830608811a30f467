"""Speed against distance, under the limits, above the phases and the gradient. The train runs from left to right."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from atolab.plotting import Figure, label
from atolab.report.drawing import AMBER, GREEN, GREY, LAYOUT, MARGINS_PX, RED, Subject, lanes_axis, line, stacked
from atolab.report.history import TRUTH, History
from rail_model.infrastructure import Direction
from rail_model.path import Path
from rail_model.profile import StepProfile
from rail_model.units import KMH

PHASES = {"Traction": GREEN, "Coasting": "#8793a3", "Braking": RED}
_IDLE_EFFORT = 0.02
_EMERGENCY_DECELERATION = 0.5
"""In m/s² beyond the gradient's. The emergency brake bypasses the effort, so only this reveals it."""
_GRAVITY = 9.81
_CURVES_PX, _LANE_PX, _GRADIENT_PX, _GAP_PX = 300, 17, 72, 12
_LETTER_PX, _LONGEST_NAME = 6, 32
"""The names of the stations hang above the curves."""
_SMALL = {"size": 11, "color": GREY}
_POSITION_AXIS = {
    "title": {"text": "Position (km)", "standoff": 6},
    "hoverformat": ".3f",
    "showgrid": False,
    "zeroline": False,
}
_TRUE_AREA = {"y1": 0.3, "fillcolor": "rgba(150, 110, 40, 0.13)", "line": {"color": GREY, "width": 1}}
_BELIEVED_AREA = {"y1": 1, "fillcolor": "rgba(60, 150, 220, 0.12)", "line": {"color": GREY, "width": 1, "dash": "dot"}}


def speed_figure(number: str, subjects: Sequence[Subject]) -> Figure | None:
    """The line, the limits and the plan are those of the first subject."""
    if not (subjects := [subject for subject in subjects if len(subject.history.motion)]):
        return None
    first, path = subjects[0], _path(number, subjects[0])
    limits, plan, braked = first.history.limits, first.history.plan, first.history.interventions
    speeds = [
        _speeds("Line speed", *_steps(path, path.speed_limits), color="#b4bdc8", width=5),
        _speeds(first.named("ETCS intervention"), limits["position"], limits["intervention"], color=RED, dash="dash"),
        _speeds(first.named("ETCS permitted"), limits["position"], limits["permitted"], color=AMBER),
        _speeds(first.named("ATO plan"), plan["position"], plan["speed"], color="#6fd69a", dash="9px,5px", width=6),
        *(_motion(subject) for subject in subjects),
        _speeds(first.named("Braked by ETCS"), braked["position"], braked["speed"])
        | {"mode": "markers", "marker": {"symbol": "x", "size": 12, "color": RED}},
    ]
    places, gradients = _steps(path, path.gradients)
    gradient = line("Gradient", places / 1000, gradients * 1000, (4, 1), color="#8a7f6a", width=1)
    phases = [trace for subject in subjects for trace in _phases(subject, path)]
    lanes = [trace["name"] for trace in phases]
    low, high = _extent(subjects)
    top = max(value for trace in speeds for value in trace["y"] if value is not None)
    steepest = 1.1 * max(5, 1000 * np.abs(gradients).max())
    stations = list(_stations(first, number, low, high))
    longest = max((len(station["label"]["text"]) for station in stations), default=0)
    speeds_px = _CURVES_PX + _GAP_PX + _LETTER_PX * min(longest, _LONGEST_NAME)
    total_px, domains = stacked([_GRADIENT_PX, _LANE_PX * max(len(lanes), 1), speeds_px], _GAP_PX)
    return {
        "data": [
            *(trace for trace in speeds if any(value is not None for value in trace["y"])),
            *phases,
            gradient | {"yaxis": "y2", "fill": "tozeroy", "showlegend": False},
        ],
        "layout": {
            **LAYOUT,
            "height": total_px + MARGINS_PX,
            "xaxis": {**_POSITION_AXIS, "anchor": "y2", "range": [low, high][:: path.direction.sign]},
            "yaxis": {
                "title": {"text": "Speed (km/h)"},
                "domain": domains[2],
                "range": [0, top * speeds_px / _CURVES_PX],
            },
            "yaxis2": {"title": {"text": "Uphill (‰)"}, "domain": domains[0], "range": [-steepest, steepest]},
            "yaxis3": {**lanes_axis(lanes[::-1]), "domain": domains[1], "visible": bool(lanes)},
            "shapes": [*_adhesion_areas(first), *stations],
        },
    }


def _path(number: str, subject: Subject) -> Path:
    """The way that the train took, or else the one that it should have taken."""
    scenario, history = subject.recording.scenario, subject.history
    itinerary, network = scenario.itineraries.get(number), scenario.network
    positions = history.motion["position"]
    direction = (
        itinerary.path.direction if itinerary else (Direction.UP, Direction.DOWN)[int(positions[-1] < positions[0])]
    )
    try:
        return Path.through(network, direction, list(history.tracks))
    except (IndexError, KeyError, ValueError):
        return itinerary.path if itinerary else Path.through(network, direction, [network.tracks[0].id])


def _extent(subjects: Sequence[Subject]) -> tuple[float, float]:
    places = np.concatenate([subject.history.motion["position"] for subject in subjects]) / 1000
    room = max(0.03 * float(np.ptp(places)), 0.05)
    return float(places.min()) - room, float(places.max()) + room


def _motion(subject: Subject) -> dict[str, Any]:
    motion, is_true = subject.history.motion, subject.history.motion_source == TRUTH
    name = subject.named("True speed" if is_true else "Reported speed")
    trace = _speeds(name, motion["position"], motion["speed"], **subject.style)
    return trace if is_true else trace | {"mode": "lines+markers", "marker": {"size": 5}}


def phases_of(history: History, path: Path) -> Iterator[tuple[str, float, float]]:
    """Each phase with the positions between which it lasted."""
    positions, speeds, efforts = (history.motion[column] for column in ("position", "speed", "effort"))
    pull = _GRAVITY * np.array([path.gradients.at(path.running(position)) for position in positions])
    is_braking = (efforts < -_IDLE_EFFORT) | (history.motion["acceleration"] + pull < -_EMERGENCY_DECELERATION)
    phases = np.select([is_braking, efforts > _IDLE_EFFORT, speeds > 0], ["Braking", "Traction", "Coasting"], "")
    start = 0
    for phase, samples in groupby(phases.tolist()):
        end = min(start + len(list(samples)), len(positions) - 1)
        if phase and positions[start] != positions[end]:
            yield phase, float(positions[start]), float(positions[end])
        start = end


def _phases(subject: Subject, path: Path) -> Iterator[dict[str, Any]]:
    if subject.history.motion_source != TRUTH:
        return
    found = list(phases_of(subject.history, path))
    for phase, colour in PHASES.items():
        spans = [(round(start / 1000, 4), round(end / 1000, 4), None) for name, start, end in found if name == phase]
        places = [place for span in spans for place in span] or [None]
        style = {"mode": "lines", "line": {"color": colour, "width": 9}, "showlegend": False, "hoverinfo": "x+y"}
        lane = subject.named(phase)
        yield {"name": lane, "x": places, "y": [lane] * len(places), "yaxis": "y3", **style}


def _adhesion_areas(subject: Subject) -> Iterator[dict[str, Any]]:
    """Those in force while the train was in them. The truth lies along the foot of the diagram."""
    times, positions = subject.history.motion["time"], subject.history.motion["position"]
    for area in subject.recording.ground.areas:
        places = positions[(times >= area.from_ms) & (times <= area.until_ms)]
        if len(places) and places.min() < area.end and places.max() > area.start:
            box = {"x0": area.start / 1000, "x1": area.end / 1000, "yref": "y domain", "y0": 0}
            style = _TRUE_AREA if area.is_true else _BELIEVED_AREA
            place = "middle center" if area.is_true else "top center"
            text = {"text": label(area.says), "font": _SMALL, "textangle": -90, "textposition": place}
            yield {"type": "rect", "layer": "below", **box, **style, "label": text}


def _stations(subject: Subject, number: str, low: float, high: float) -> Iterator[dict[str, Any]]:
    scenario = subject.recording.scenario
    places = {
        found.name: (found.platforms[0].start + found.platforms[0].end) / 2 for found in scenario.network.stations
    }
    if itinerary := scenario.itineraries.get(number):
        places |= {placed.call.station: itinerary.path.chainage(placed.position) for placed in itinerary.calls}
    for name, place in places.items():
        if low <= place / 1000 <= high:
            text = {"text": label(name), "textposition": "end", "xanchor": "right", "font": _SMALL}
            ends = {"x0": place / 1000, "x1": place / 1000, "yref": "y domain", "y0": 0, "y1": 1}
            yield {"type": "line", **ends, "line": {"color": "#ccd3dc", "width": 1}, "layer": "below", "label": text}


def _steps(path: Path, profile: StepProfile) -> tuple[np.ndarray, np.ndarray]:
    sections = list(profile.sections(path.start, path.end))
    places = [path.chainage(place) for section in sections for place in (section.start, section.end)]
    return np.array(places), np.repeat([section.value for section in sections], 2)


def _speeds(name: str, positions: ArrayLike, speeds: ArrayLike, **style: object) -> dict[str, Any]:
    return line(name, np.asarray(positions) / 1000, np.asarray(speeds) / KMH, (4, 1), **style)
