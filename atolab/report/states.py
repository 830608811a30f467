"""ATO state and ETCS mode over time, below the speed."""

from collections.abc import Sequence
from typing import Any

from atolab.plotting import Figure, label
from atolab.report.drawing import MARGINS_PX, Subject, lanes_axis, line, numbers, stacked, time_layout
from atolab.report.history import MACHINES, Machine
from protocol.common import AtoState
from rail_model.units import KMH

_ORDERS = {"ato": [state.name for state in AtoState], "etcs": ["NP", "SB", "SR", "OS", "FS", "AD"]}
"""From below. Other modes follow as they occur."""
_ROW_PX, _SPEED_PX, _GAP_PX = 22, 90, 22


def states_figure(subjects: Sequence[Subject]) -> Figure | None:
    panels: list[tuple[int, dict[str, Any], list[dict[str, Any]]]] = []
    for machine, name in reversed(MACHINES.items()):
        traces = [_steps(subject, machine) for subject in subjects if subject.history.timelines[machine].changes]
        if seen := dict.fromkeys(state for trace in traces for state in trace["y"] if state):
            order = list(dict.fromkeys([*(state for state in _ORDERS[machine] if state in seen), *seen]))
            axis = lanes_axis(order) | {"title": {"text": name}}
            panels.append((_ROW_PX * max(len(order), 4), axis, traces))
    if not panels:
        return None
    if speeds := [_speed(subject) for subject in subjects if len(subject.history.motion)]:
        panels.append((_SPEED_PX, {"title": {"text": "km/h"}, "rangemode": "tozero"}, speeds))
    ends = [subject.seconds([subject.history.first_ms, subject.history.last_ms]) for subject in subjects]
    layout = time_layout(subjects[0].recording, min(first for first, _ in ends), max(last for _, last in ends))
    total_px, domains = stacked([height_px for height_px, _, _ in panels], _GAP_PX)
    data: list[dict[str, Any]] = []
    for index, ((_, axis, traces), domain) in enumerate(zip(panels, domains, strict=True), 1):
        suffix = str(index) if index > 1 else ""
        layout[f"yaxis{suffix}"] = {**axis, "domain": domain, "fixedrange": True, "ticklabelstandoff": 6}
        for trace in traces:
            is_first = all(trace["legendgroup"] != earlier["legendgroup"] for earlier in data)
            data.append(trace | {"yaxis": f"y{suffix}", "showlegend": is_first})
    return {"data": data, "layout": layout | {"height": total_px + MARGINS_PX, "showlegend": len(subjects) > 1}}


def _steps(subject: Subject, machine: Machine) -> dict[str, Any]:
    history = subject.history
    points: list[tuple[float, str | None]] = []
    for time_ms, state in [*history.timelines[machine].changes, (history.last_ms, None)]:
        if time_ms <= history.first_ms:  # it only tells how the period shown begins
            points.clear()
        elif state is None and points:
            points.append((time_ms, points[-1][1]))
        points.append((max(time_ms, history.first_ms), state and label(state)))
    times, states = numbers(subject.seconds([time_ms for time_ms, _ in points])), [state for _, state in points]
    style = {"mode": "lines+markers", "marker": {"size": 5}, "line": {**subject.style, "width": 2, "shape": "hv"}}
    return {"name": subject.name or MACHINES[machine], "legendgroup": subject.name, "x": times, "y": states, **style}


def _speed(subject: Subject) -> dict[str, Any]:
    motion = subject.history.motion
    style = subject.style | {"width": 1.5}
    trace = line(subject.named("Speed"), subject.seconds(motion["time"]), motion["speed"] / KMH, (2, 1), **style)
    return trace | {"legendgroup": subject.name}
