"""The outcome of a run for the terminal."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from atolab.outcome import Outcome, TrainOutcome
from atolab.terminal import format_table, printable

_HEADERS = ("Stop", "Platform", "Arrival", "Error (m)", "Lateness (s)", "Energy (kWh)")


def as_json(outcome: Outcome, report: Path) -> dict[str, Any]:
    header = {"format": "atolab-run-result", "version": 1}
    return {**header, "verdict": outcome.verdict, **asdict(outcome), "report": str(report)}


def as_text(outcome: Outcome, report: Path) -> str:
    verdict = [f"Verdict: {outcome.verdict}", *(f"  {printable(failure)}" for failure in outcome.failures)]
    return "\n\n".join([*map(_describe, outcome.trains), "\n".join([*verdict, printable(f"Report: {report}")])])


def _describe(train: TrainOutcome) -> str:
    heading = f"Train {train.number}: {train.energy_kwh:.1f} kWh, {train.etcs_interventions} ETCS interventions"
    rows = [
        (s.name, s.platform, s.arrival, f"{s.error_m:+.2f}", f"{s.lateness_s:+.1f}", f"{s.energy_kwh:.1f}")
        for s in train.stops
    ]
    return f"{heading}\n{format_table(_HEADERS, rows, text_columns=(0, 1, 2))}" if rows else heading
