"""Blocking-time diagrams of two trains at the minimum headway: a row for each layout, with integrity and without."""

from collections.abc import Iterator, Sequence
from typing import Any, Final

from atolab.engineering.headway.blocking import Staircase
from atolab.engineering.headway.study import Study
from atolab.plotting import Figure, label

_TRAINS: Final = (("First train", "0, 114, 178"), ("Second train", "213, 94, 0"))
_ROW_HEIGHT: Final = 340
_MOST_OUTLINED: Final = 80
"""More outlines than this would hide the colour between them."""


def blocking_figure(study: Study, cases: Sequence[Staircase]) -> Figure:
    rows = len(cases) // 2
    earliest = min(step.start for case in cases for step in case.steps)
    latest = max(step.end + case.headway for case in cases for step in case.steps)
    layout: dict[str, Any] = {
        "height": 120 + _ROW_HEIGHT * rows,
        "margin": {"t": 40},
        "grid": {"rows": rows, "columns": 2, "pattern": "independent", "xgap": 0.14, "ygap": 0.3},
        "legend": {"orientation": "h", "y": -60 / (_ROW_HEIGHT * rows), "yanchor": "top"},
        "annotations": [],
    }
    traces: list[dict[str, Any]] = []
    for number, case in enumerate(cases, 1):
        axis = str(number) if number > 1 else ""
        on_axes = {"xaxis": f"x{axis}", "yaxis": f"y{axis}"}
        traces += ({"showlegend": number == 1, **trace, **on_axes} for trace in _traces(study, case))
        layout[f"xaxis{axis}"] = {"title": {"text": "Position (m)", "standoff": 4}, "tickformat": "d"}
        layout[f"yaxis{axis}"] = {"title": {"text": "Time (s)"}, "range": [latest, earliest], "zeroline": False}
        title = f"{label(case.layout.name)}, {'with' if case.integrity else 'without'} integrity: {case.headway:.0f} s"
        above = {"x": 0.5, "y": 1, "xref": f"x{axis} domain", "yref": f"y{axis} domain", "yanchor": "bottom"}
        layout["annotations"].append({"text": title, "showarrow": False, **above})
    return {"data": traces, "layout": layout}


def _traces(study: Study, case: Staircase) -> Iterator[dict[str, Any]]:
    ends = [0.0, case.steps[-1].block.end]
    for index, (name, colour) in enumerate(_TRAINS):
        later, common = index * case.headway, {"name": name, "legendgroup": name, "mode": "lines"}
        corners = [
            corner
            for (left, right, _), start, end, _ in case.steps
            for corner in ((left, start), (right, start), (right, end), (left, end), (left, start), None)
        ]
        yield {
            **common,
            "x": [corner and round(corner[0], 1) for corner in corners],
            "y": [corner and round(corner[1] + later, 2) for corner in corners],
            "fill": "toself",
            "fillcolor": f"rgba({colour}, 0.25)",
            "line": {"color": f"rgba({colour}, 0.6)", "width": 1 if len(case.steps) <= _MOST_OUTLINED else 0},
        }
        for behind, dash in ((0.0, "solid"), (study.train.length, "dot")):
            times = [(place + behind) / study.speed + later for place in ends]
            line = {"color": f"rgb({colour})", "dash": dash}
            yield {**common, "x": ends, "y": times, "line": line, "showlegend": False}
    critical = case.critical
    yield {
        "name": "Critical block",
        "legendgroup": "critical",
        "x": critical.block[:2],
        "y": [critical.end] * 2,
        "mode": "lines+markers",
        "marker": {"size": 5},
        "line": {"color": "black", "width": 3},
    }
