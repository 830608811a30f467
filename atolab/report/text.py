"""The outcome of a run, and of a comparison, for the terminal and for scripts."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from atolab.outcome import Outcome, TrainOutcome
from atolab.report.comparison import Comparison, Difference
from atolab.terminal import format_table, printable

_HEADERS = ("Stop", "Platform", "Arrival", "Error (m)", "Lateness (s)", "Energy (kWh)")
_MOST_DIFFERENCES = 10


def as_json(outcome: Outcome, report: Path) -> dict[str, Any]:
    header = {"format": "atolab-run-result", "version": 1}
    return {**header, "verdict": outcome.verdict, **asdict(outcome), "report": str(report)}


def as_text(outcome: Outcome, report: Path) -> str:
    verdict = [f"Verdict: {outcome.verdict}", *(f"  {printable(failure)}" for failure in outcome.failures)]
    return "\n\n".join([*map(_describe, outcome.trains), "\n".join([*verdict, printable(f"Report: {report}")])])


def comparison_as_json(comparison: Comparison) -> dict[str, Any]:
    def plain(difference: Difference) -> dict[str, Any]:
        sides = {"a": difference.a, "b": difference.b}
        told = {name: {"says": side.says, "time_ms": side.time_ms} for name, side in sides.items()}
        return {"train": difference.train, "subject": difference.subject, **told}

    states, messages = list(map(plain, comparison.states)), list(map(plain, comparison.messages))
    extent = {"shift_ms": comparison.shift_ms, "compared": comparison.compared, "remarks": comparison.remarks}
    return {**extent, "states": states, "messages": messages}


def comparison_as_text(comparison: Comparison) -> str:
    found = [*comparison.states, *comparison.messages]
    lines = [*comparison.remarks, f"First differences in {comparison.extent}: {len(found) or 'none'}"]
    for one in found[:_MOST_DIFFERENCES]:
        lines += [f"  Train {one.train}, {one.subject}", f"    A: {one.a.says}", f"    B: {one.b.says}"]
    return "\n".join(map(printable, lines + ["  The report has the rest."] * (len(found) > _MOST_DIFFERENCES)))


def _describe(train: TrainOutcome) -> str:
    heading = f"Train {train.number}: {train.energy_kwh:.1f} kWh, {train.etcs_interventions} ETCS interventions"
    heading += "".join(f"\n  It {printable(disruption)}" for disruption in train.disruptions)
    rows = [
        (s.name, s.platform, s.arrival, f"{s.error_m:+.2f}", f"{s.lateness_s:+.1f}", f"{s.energy_kwh:.1f}")
        for s in train.stops
    ]
    return f"{heading}\n{format_table(_HEADERS, rows, text_columns=(0, 1, 2))}" if rows else heading
