"""Success against hazard, and both against the distance that buys them."""

from typing import Any, Final

from atolab.engineering.ataf.formulas import Values
from atolab.engineering.ataf.study import Study
from atolab.engineering.ataf.trials import Rates, Trials
from atolab.plotting import Figure

_STEPS: Final = 80
_LEAST_HAZARD: Final = 0.001
"""In per cent. The logarithmic axis has no zero, so all below is drawn here."""
_LONGER_TIMERS: Final = ((3.0, "#e69f00"), (6.0, "#b3261e"))


def trade_off_figure(study: Study, values: Values, trials: Trials) -> Figure:
    traffic = study.traffic
    farthest = values.interval + traffic.shortest_vehicle + traffic.least_separation + traffic.stopping_distance
    distances = [farthest * step / _STEPS for step in range(_STEPS + 1)]
    timers = [(0.0, "#8a94a0")] if values.timer else []
    timers += [(values.timer, "#0072b2"), *((values.timer + more, colour) for more, colour in _LONGER_TIMERS)]
    traces = []
    for timer, colour in timers:
        rates = [trials.by_report(distance, timer) for distance in distances]
        traces += _traces(f"Position report, timer {timer:.1f} s", colour, distances, rates)
    traces += _traces("Conditional stop", "#009e73", distances, [trials.by_stop(shift) for shift in distances])
    chosen = [("Calculated shift", "#009e73", "diamond", values.stop_shift, trials.by_stop(values.stop_shift))]
    if values.distance is not None:
        at_values = trials.by_report(values.distance, values.timer)
        chosen.append(("Calculated distance and timer", "#0072b2", "circle", values.distance, at_values))
    logarithmic = {
        "type": "log",
        "range": [-3.2, 2.1],
        "tickvals": [_LEAST_HAZARD, 0.01, 0.1, 1, 10, 100],
        "ticktext": [f"≤ {_LEAST_HAZARD}", "0.01", "0.1", "1", "10", "100"],
    }
    percent = {"range": [-3, 103], "zeroline": False}
    return {
        "data": [*traces, *(point for choice in chosen for point in _points(*choice))],
        "layout": {
            "height": 620,
            "margin": {"t": 30},
            "legend": {"orientation": "h", "y": -0.16},
            "xaxis": {"title": {"text": "Hazard: FS for a close follower (%)"}, "domain": [0, 0.44], **logarithmic},
            "yaxis": {"title": {"text": "Success: FS for a train alone (%)"}, **percent},
            "xaxis2": {"title": {"text": "ATAF distance, or shift of the stop (m)"}, "domain": [0.54, 1]},
            "yaxis2": {"title": {"text": "Success (solid) and hazard (dashed) (%)"}, "anchor": "x2", **percent},
        },
    }


def _traces(name: str, colour: str, distances: list[float], rates: list[Rates]) -> list[dict[str, Any]]:
    success, hazard = ([round(100 * rate, 3) for rate in column] for column in zip(*rates, strict=True))
    metres = [round(distance, 1) for distance in distances]
    common = {"name": name, "legendgroup": name, "mode": "lines", "line": {"color": colour}}
    beside = {**common, "x": metres, "xaxis": "x2", "yaxis": "y2", "showlegend": False}
    hover = [
        f"{good:g} % success, {bad:g} % hazard at {at} m" for good, bad, at in zip(success, hazard, metres, strict=True)
    ]
    return [
        {
            **common,
            "x": [max(rate, _LEAST_HAZARD) for rate in hazard],
            "y": success,
            "text": hover,
            "hoverinfo": "text",
        },
        {**beside, "y": success},
        {**beside, "y": hazard, "line": {"color": colour, "dash": "dash"}},
    ]


def _points(name: str, colour: str, symbol: str, distance: float, rates: Rates) -> list[dict[str, Any]]:
    marker = {"color": colour, "symbol": symbol, "size": 12, "line": {"color": "white", "width": 1}}
    common = {"name": name, "legendgroup": name, "mode": "markers", "marker": marker, "y": [100 * rates.success]}
    return [
        {**common, "x": [max(100 * rates.hazard, _LEAST_HAZARD)]},
        {**common, "x": [distance], "xaxis": "x2", "yaxis": "y2", "showlegend": False},
    ]
