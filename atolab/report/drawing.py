"""What the report's figures share. Times in a figure are seconds since `layout.meta.origin`; see `diagrams.js`."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from atolab.report.history import History
from atolab.report.recording import Recording

BLUE, RED, AMBER, GREEN, PURPLE, GREY = "#10459c", "#c62828", "#b86e00", "#23824a", "#a3259b", "#566273"
MARGINS_PX = 78
"""Above and below."""
LAYOUT = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2430"},
    "margin": {"t": 30, "r": 16, "b": 48, "l": 84},
    "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
}


class Subject(NamedTuple):
    """One train in one of the runs."""

    history: History
    recording: Recording
    name: str = ""
    """A or B in a comparison."""
    shift_ms: int = 0

    def named(self, text: str) -> str:
        return f"{self.name}: {text}" if self.name else text

    def seconds(self, times_ms: ArrayLike) -> Any:
        return (np.asarray(times_ms, dtype=float) + self.shift_ms) / 1000

    @property
    def style(self) -> dict[str, Any]:
        return {"color": PURPLE, "dash": "dashdot", "width": 2} if self.name == "B" else {"color": BLUE, "width": 2.5}


def line(name: str, x: ArrayLike, y: ArrayLike, digits: tuple[int, int], **style: object) -> dict[str, Any]:
    """NaN breaks the line. Points inside a level stretch are left out."""
    xs, ys = (np.round(np.asarray(axis, dtype=float), places) for axis, places in zip((x, y), digits, strict=True))
    is_needed = np.ones(len(ys), dtype=bool)
    is_level = (ys[1:] == ys[:-1]) | (np.isnan(ys[1:]) & np.isnan(ys[:-1]))
    is_needed[1:-1] = ~(is_level[1:] & is_level[:-1])
    points = {"x": numbers(xs[is_needed]), "y": numbers(ys[is_needed])}
    return {"name": name, **points, "mode": "lines", "line": {"width": 1.5, **style}}


def numbers(values: ArrayLike) -> list[float | None]:
    """JSON has no NaN."""
    array = np.asarray(values, dtype=float)
    listed: list[float | None] = np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
    return listed


def stacked(heights_px: list[int], gap_px: int) -> tuple[int, list[list[float]]]:
    """The height of panels on top of each other, and the domain of each, from below."""
    tops = list(accumulate(heights_px, lambda below, height: below + gap_px + height))
    return tops[-1], [[(top - height) / tops[-1], top / tops[-1]] for top, height in zip(tops, heights_px, strict=True)]


def lanes_axis(names: list[str]) -> dict[str, Any]:
    """A lane for each name, from below."""
    order = {"type": "category", "categoryorder": "array", "categoryarray": names}
    return {**order, "range": [-0.5, len(names) - 0.5], "dtick": 1, "fixedrange": True, "automargin": True}


def time_layout(recording: Recording, from_s: float, until_s: float, **axis: object) -> dict[str, Any]:
    title = {"text": f"Local time ({recording.clock_name})", "standoff": 6}
    formats = [{"dtickrange": [None, 999], "value": "%H:%M:%S.%L"}, {"dtickrange": [999, None], "value": "%H:%M:%S"}]
    ticks = {"tickformatstops": formats, "hoverformat": "%H:%M:%S.%L"}
    xaxis = {"type": "date", "title": title, "range": [from_s, max(until_s, from_s + 1)], **ticks, **axis}
    return {**LAYOUT, "meta": {"origin": recording.origin_ms}, "xaxis": xaxis}
