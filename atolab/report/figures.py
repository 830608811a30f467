"""The report's diagrams. Positions are the line's own, so a train running down is read from right to left."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from itertools import groupby
from typing import Any

from atolab.judge import local_clock
from atolab.plotting import Figure, label
from atolab.report.history import History
from atolab.scenario.model import Scenario
from rail_model.path import Path
from rail_model.profile import StepProfile
from rail_model.units import KMH

_POSITION_AXIS = {"title": {"text": "Position (km)"}, "hoverformat": ".3f"}
_HEADROOM = 1.25
"""For the names of the stations."""
_LEGEND = {"orientation": "h", "y": -0.14}

_Points = Iterable[tuple[float | None, float | None]]


def speed_figure(scenario: Scenario, number: str, history: History) -> Figure:
    """Speed against distance, under the limits, above the gradient."""
    network, itinerary = scenario.network, scenario.itineraries[number]
    path = Path.through(network, itinerary.path.direction, history.tracks)
    limits = _steps(path, path.speed_limits)
    data = [
        _speeds("Line speed", limits, color="#9aa5b1", width=4),
        _speeds("ETCS intervention", _supervised(history, "intervention_speed"), color="#c62828", dash="dash"),
        _speeds("ETCS permitted", _supervised(history, "permitted_speed"), color="#e08a00"),
        _speeds("ATO plan", _planned(history, path.direction.sign), color="#2e9e5b", dash="dot"),
        _speeds("True speed", zip(history.positions, history.speeds, strict=True), color="#10459c", width=2.5),
        _speeds("Braked by ETCS", [(found["position"], found["speed"]) for found in history.interventions])
        | {"mode": "markers", "marker": {"symbol": "x", "size": 12, "color": "#c62828"}},
        _line("Gradient", _steps(path, path.gradients), 1000, color="#8a7f6a", width=1)
        | {"yaxis": "y2", "fill": "tozeroy", "showlegend": False},
    ]
    stations = {placed.call.station: path.chainage(placed.position) / 1000 for placed in itinerary.calls}
    places = [*stations.values(), min(history.positions) / 1000, max(history.positions) / 1000]
    room = 0.02 * (max(places) - min(places))
    extent = [min(places) - room, max(places) + room]
    top = max(value for trace in data[:-1] for value in trace["y"] if value is not None)
    return {
        "data": [trace for trace in data if trace["x"]],
        "layout": {
            "height": 640,
            "margin": {"t": 35, "r": 20},
            "legend": _LEGEND,
            "xaxis": {**_POSITION_AXIS, "anchor": "y2", "range": extent, "showgrid": False, "zeroline": False},
            "yaxis": {"title": {"text": "Speed (km/h)"}, "domain": [0.2, 1], "range": [0, _HEADROOM * top]},
            "yaxis2": {"title": {"text": "Uphill (‰)"}, "domain": [0, 0.15]},
            "shapes": [_station_line(name, place) for name, place in stations.items()],
        },
    }


def time_figure(scenario: Scenario, start_ms: int, histories: Mapping[str, History]) -> Figure:
    """All trains over time, as on a graphic timetable."""
    origin = local_clock(scenario, start_ms).replace(tzinfo=None)
    data = []
    for number, history in histories.items():
        kept = _every_few_seconds(history)
        times = [(origin + timedelta(milliseconds=history.times[index])).isoformat() for index in kept]
        positions = [round(history.positions[index] / 1000, 3) for index in kept]
        data.append({"name": number, "x": times, "y": positions, "mode": "lines"})
    stations = scenario.network.stations
    return {
        "data": data,
        "layout": {
            "height": 480,
            "margin": {"t": 20, "r": 20},
            "showlegend": True,
            "xaxis": {"title": {"text": "Local time"}, "type": "date", "tickformat": "%H:%M:%S"},
            "yaxis": {
                "tickvals": [(found.platforms[0].start + found.platforms[0].end) / 2000 for found in stations],
                "ticktext": [label(found.name) for found in stations],
                "automargin": True,
                "zeroline": False,
            },
        },
    }


def _every_few_seconds(history: History) -> list[int]:
    last = len(history.times) - 1
    return [index for index, speed in enumerate(history.speeds) if index % 6 == 0 or index == last or not speed]


def _station_line(name: str, place: float) -> dict[str, Any]:
    text = {"text": label(name), "textposition": "end", "xanchor": "right", "font": {"size": 11, "color": "#566273"}}
    ends = {"x0": place, "x1": place, "yref": "y domain", "y0": 0, "y1": 1}
    return {"type": "line", **ends, "line": {"color": "#ccd3dc", "width": 1}, "layer": "below", "label": text}


def _steps(path: Path, profile: StepProfile) -> _Points:
    sections = profile.sections(path.start, path.end)
    return [(path.chainage(place), section.value) for section in sections for place in (section.start, section.end)]


def _supervised(history: History, key: str) -> _Points:
    places = history.positions_at(record.time_ms for record in history.supervision)
    points = [
        (float(place), record.details.get(key)) for place, record in zip(places, history.supervision, strict=True)
    ]
    return [point for point, _ in groupby(points)]


def _planned(history: History, sign: int) -> _Points:
    """Each plan up to where the next one took over."""
    starts: Sequence[float] = history.positions_at(record.time_ms for record in history.plans).tolist()
    for record, start, following in zip(history.plans, starts, [*starts[1:], sign * float("inf")], strict=False):
        for distance, speed in zip(record.details["distance"], record.details["speed"], strict=True):
            yield start + sign * distance, speed
            if distance >= sign * (following - start):
                break
        yield None, None


def _speeds(name: str, points: _Points, **style: object) -> dict[str, Any]:
    return _line(name, points, 1 / KMH, **style)


def _line(name: str, points: _Points, scale: float, **style: object) -> dict[str, Any]:
    points = list(points)
    return {
        "name": name,
        "x": [None if place is None else round(place / 1000, 4) for place, _ in points],
        "y": [None if value is None else round(value * scale, 2) for _, value in points],
        "mode": "lines",
        "line": {"width": 1.5, **style},
    }
