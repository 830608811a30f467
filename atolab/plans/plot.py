"""Speed, force and gradient of a plan over distance."""

from collections.abc import Iterable
from typing import Any

from ato_ob.planner import Plan
from atolab.plans.stretch import RunningStretch
from atolab.plotting import Figure
from rail_model.profile import Section
from rail_model.units import KMH

_Trace = dict[str, Any]


def plan_figure(stretch: RunningStretch, max_speed: float, plan: Plan, fastest: Plan) -> Figure:
    start, end, sign = stretch.start, stretch.end, stretch.sign
    limits = [s._replace(value=min(s.value, max_speed)) for s in stretch.speed_limits.sections(start, end)]
    forces = map(Section, plan.positions[:-1].tolist(), plan.positions[1:].tolist(), plan.forces.tolist())
    gradients = stretch.gradients.sections(start, end)
    filled = {"fill": "tozeroy", "showlegend": False}
    return {
        "data": [
            _steps("Speed limit", limits, sign, 1 / KMH) | {"line": {"color": "#f03a3a", "width": 1}},
            _speeds("Fastest run", fastest, sign) | {"line": {"color": "#888", "width": 1, "dash": "dash"}},
            _speeds("Plan", plan, sign) | {"line": {"color": "#1f77b4", "width": 3}},
            _steps("Force", forces, sign, 1e-3) | filled | {"yaxis": "y2", "line": {"color": "#1f77b4", "width": 1}},
            _steps("Gradient", gradients, sign, 1e3) | filled | {"yaxis": "y3", "line": {"color": "#8a7f6a"}},
        ],
        "layout": {
            "height": 760,
            "margin": {"t": 30},
            "xaxis": {
                "title": {"text": "Position (m)"},
                "range": [stretch.origin, stretch.destination],
                "anchor": "y3",
                "tickformat": "d",
            },
            "yaxis": {"title": {"text": "Speed (km/h)"}, "domain": [0.46, 1], "rangemode": "tozero"},
            "yaxis2": {"title": {"text": "Force (kN)"}, "domain": [0.19, 0.42]},
            "yaxis3": {"title": {"text": "Gradient (‰)"}, "domain": [0, 0.15]},
        },
    }


def _speeds(name: str, plan: Plan, sign: int) -> _Trace:
    return {
        "name": name,
        "mode": "lines",
        "x": (sign * plan.positions).round(2).tolist(),
        "y": (plan.speeds / KMH).round(2).tolist(),
        "customdata": plan.times.round(1).tolist(),
        "hovertemplate": "%{y:.1f} km/h at %{x:.0f} m after %{customdata:.1f} s",
    }


def _steps(name: str, sections: Iterable[Section], sign: int, scale: float) -> _Trace:
    corners = [(place, section.value) for section in sections for place in (section.start, section.end)]
    return {
        "name": name,
        "mode": "lines",
        "x": [round(sign * place, 2) for place, _ in corners],
        "y": [round(value * scale, 2) for _, value in corners],
    }
