"""The report of a campaign. Distributions are drawn from their summaries, so its size does not grow with the runs."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from atolab.campaigns.plan import Result, Run
from atolab.campaigns.table import Table
from atolab.plotting import Figure, label, render_page

PAGE_FILE = "report.html"
MOST_FAILURES, MOST_WORST, MOST_BOXES, BINS = 20, 3, 40, 30
MEASURES = {
    "stop_error_m": "Worst stopping error (m)",
    "lateness_s": "Worst lateness (s)",
    "energy_kwh": "Energy (kWh)",
    "peak_jerk": "Peak jerk (m/s³)",
    "etcs_interventions": "ETCS interventions",
    "failed_checks": "Failed checks",
    "findings": "Findings",
    "wall_s": "Time to run (s)",
}
"""Those of which more is worse."""
_COLOUR = "#1f5fa8"


class Row(NamedTuple):
    run: Run
    result: Result
    replay: str

    def measure(self, name: str) -> float | None:
        return self.result.wall_s if name == "wall_s" else self.result.measures.get(name)


def write_page(table: Table) -> None:
    rows = [Row(table.plan.run(number), result, table.replay(number)) for number, result in table.results.items()]
    groupings = _groupings(rows, by_subject=len(table.plan.subjects) > 1)
    failures = [row for row in rows if row.result.verdict in ("fail", "error")]
    measured = {name: title for name, title in MEASURES.items() if any(row.measure(name) for row in rows)}
    page = render_page(
        "campaign.html",
        title=f"Campaign of {table.plan.size:,} runs",
        table=table,
        tallies={
            name: {value: Counter(row.result.verdict for row in group) for value, group in groups.items()}
            for name, groups in groupings.items()
        },
        failures=failures[:MOST_FAILURES],
        more_failures=max(len(failures) - MOST_FAILURES, 0),
        measures=[
            {"name": name, "title": title, "figure": _figure(name, rows, groupings), "worst": _worst(name, rows)}
            for name, title in measured.items()
        ],
    )
    (table.folder / PAGE_FILE).write_text(page, encoding="utf-8")


def _groupings(rows: Sequence[Row], *, by_subject: bool) -> dict[str, dict[str, list[Row]]]:
    """For each parameter, the rows of each of its values."""
    groupings: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for parameter, value in row.run.values.items():
            groupings[parameter][value].append(row)
        if by_subject:
            groupings["subject"][row.run.subject.name].append(row)
    return groupings


def _worst(measure: str, rows: Sequence[Row]) -> list[Row]:
    having = (row for row in rows if row.measure(measure) is not None)
    return nlargest(MOST_WORST, having, key=lambda row: row.measure(measure) or 0)


def _values(measure: str, rows: Sequence[Row]) -> list[float]:
    return [value for row in rows if (value := row.measure(measure)) is not None]


def _figure(measure: str, rows: Sequence[Row], groupings: Mapping[str, Mapping[str, Sequence[Row]]]) -> Figure:
    """A histogram of all runs, and beside it a box for each value of each parameter, on the same scale."""
    counts, edges = np.histogram(_values(measure, rows), BINS)
    middles = ((edges[:-1] + edges[1:]) / 2).tolist()
    data = [{"type": "bar", "orientation": "h", "x": counts.tolist(), "y": middles, "name": "runs"}]
    axes: dict[str, object] = {"xaxis": {"title": {"text": "runs"}}}
    for index, (name, groups) in enumerate((one for one in groupings.items() if len(one[1]) <= MOST_BOXES), 2):
        found = {value: numbers for value, group in groups.items() if (numbers := _values(measure, group))}
        quartiles = np.array([np.percentile(numbers, (0, 25, 50, 75, 100)) for numbers in found.values()])
        box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), quartiles.T.tolist(), strict=True))
        data.append({"type": "box", "x": [label(value) for value in found], "xaxis": f"x{index}", "name": "", **box})
        axes[f"xaxis{index}"] = {"title": {"text": label(name)}, "type": "category", "automargin": True}
    layout = {
        "height": 300,
        "margin": {"t": 30, "r": 10},
        "showlegend": False,
        "colorway": [_COLOUR],
        "grid": {"rows": 1, "columns": len(data), "pattern": "coupled"},
        "yaxis": {"title": {"text": MEASURES[measure]}},
    }
    return {"data": data, "layout": {**layout, **axes}}
