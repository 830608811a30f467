"""The speed-distance diagram of an approach, above its gradient."""

from typing import Any, Final

from atolab.curves.approach import Approach
from atolab.curves.study import SpeedTarget
from atolab.plotting import Figure
from rail_model.units import KMH

_SAMPLES: Final = 300
# Name, meaning, colour, dash, width. A line that can coincide with a later one is wider.
_LINES: Final = (
    ("EBD", "emergency brake deceleration", "#5b2a86", "dash", 2),
    ("SBD", "service brake deceleration", "#1f77b4", "dash", 2),
    ("GUI", "guidance", "#8fd9d9", "solid", 7),
    ("EBI", "emergency brake intervention", "#50000a", "solid", 4),
    ("SBI", "service brake intervention", "#f03a3a", "solid", 2),
    ("W", "warning", "#ea9100", "solid", 2),
    ("P", "permitted", "#555555", "solid", 2),
    ("I", "indication", "#c4b800", "solid", 2),
)
_CEILINGS: Final = ("EBI", "SBI", "W", "P")

_Points = list[tuple[float, float]]


def approach_figure(approach: Approach) -> Figure:
    study = approach.study
    present = approach.locations(study.ceiling_speed)
    curves = {name: _sample(approach, name) for name, *_ in _LINES if name in present}
    places = [study.target.position, *(place for points in curves.values() for place, _ in points)]
    room = 0.06 * (max(places) - min(places))
    left, right = min(places) - room, max(places) + room

    traces = []
    for name, meaning, colour, dash, width in _LINES:
        if points := curves.get(name):
            if name in _CEILINGS:
                beyond = [(right, points[-1][1])] if isinstance(study.target, SpeedTarget) else []
                points = [(left, points[0][1]), *points, *beyond]
            traces.append(_trace(f"{name}: {meaning}", points, color=colour, dash=dash, width=width))
    if approach.release and approach.release.speed:
        speed, start = approach.release
        points = [(start, speed), (max(start, study.target.position), speed)]
        traces.append(_trace("Release speed", points, color="#2a9d3f", width=4))

    marks = [(approach.supervised.target.position, "SvL" if approach.eoa else "Target", "left")]
    marks += [(study.target.position, "EoA", "right")] if approach.eoa else []
    return {
        "data": [*traces, _gradient_trace(approach, left, right)],
        "layout": {
            "height": 700,
            "margin": {"t": 30},
            "xaxis": {"title": {"text": "Position (m)"}, "range": [left, right], "anchor": "y2", "tickformat": "d"},
            "yaxis": {"title": {"text": "Speed (km/h)"}, "domain": [0.22, 1], "rangemode": "tozero"},
            "yaxis2": {"title": {"text": "Gradient (‰)"}, "domain": [0, 0.16]},
            "shapes": [
                *(_full_height("line", place, place, line={"color": "#888", "width": 1}) for place, *_ in marks),
                *_slippery_shapes(approach, left, right),
            ],
            "annotations": [
                {"x": place, "y": 1, "yref": "paper", "text": text, "xanchor": side, "showarrow": False}
                for place, text, side in marks
            ],
        },
    }


def _sample(approach: Approach, name: str) -> _Points:
    lowest, highest = approach.speed_range(name)
    speeds = [highest + (lowest - highest) * index / _SAMPLES for index in range(_SAMPLES + 1)]
    points = [(approach.locations(max(speed, lowest))[name], speed) for speed in speeds]
    if name == "EBI" and approach.release:
        # From there on the release speed is the EBI (3.13.9.4.6).
        start = approach.release.start
        before = [point for point in points if point[0] <= start] or [(start, highest)]
        points = [*before, (start, before[-1][1]), (start, lowest)]
    # At an overspeed the brakes may be too weak for the gradient, which would put a point far off the page.
    return [point for point in points if approach.is_within_reach(point[0])]


def _trace(name: str, points: _Points, **line: object) -> dict[str, Any]:
    return {
        "name": name,
        "x": [round(place, 2) for place, _ in points],
        "y": [round(speed / KMH, 3) for _, speed in points],
        "mode": "lines",
        "line": line,
        "hovertemplate": "%{y:.1f} km/h at %{x:.0f} m",
    }


def _gradient_trace(approach: Approach, left: float, right: float) -> dict[str, Any]:
    sections = list(approach.gradient.sections(left, right))
    return {
        "name": "Gradient",
        "x": [place for section in sections for place in (section.start, section.end)],
        "y": [round(section.value * 1000, 3) for section in sections for _ in range(2)],
        "yaxis": "y2",
        "mode": "lines",
        "fill": "tozeroy",
        "line": {"color": "#8a7f6a", "width": 1},
        "showlegend": False,
    }


def _slippery_shapes(approach: Approach, left: float, right: float) -> list[dict[str, Any]]:
    track = approach.study.track
    areas = [(left, right)] if track.slippery_everywhere else [(area.start, area.end) for area in track.slippery]
    style = {"fillcolor": "rgba(80, 150, 220, 0.12)", "line": {"width": 0}, "layer": "below"}
    label = {"text": "Slippery rail", "textposition": "bottom center", "font": {"color": "#3c78b4"}}
    return [
        _full_height("rect", max(start, left), min(end, right), label=label, **style)
        for start, end in areas
        if start < right and end > left
    ]


def _full_height(kind: str, start: float, end: float, **style: object) -> dict[str, Any]:
    return {"type": kind, "x0": start, "x1": end, "yref": "y domain", "y0": 0, "y1": 1, **style}
