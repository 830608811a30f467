"""The results of a campaign as one table, with a row for each finished run."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atolab.campaigns.plan import Plan, Result
from atolab.spreadsheets import write_csv

CSV_FILE, PARQUET_FILE = "results.csv", "results.parquet"
_NUMBER_WITH_UNIT = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))\s*([^0-9.]*)")


@dataclass(frozen=True)
class Table:
    plan: Plan
    results: Mapping[int, Result]
    folder: Path

    @property
    def verdicts(self) -> Counter[str]:
        return Counter(result.verdict for result in self.results.values())

    @property
    def missing(self) -> int:
        return self.plan.size - len(self.results)

    @property
    def passed(self) -> bool:
        return not self.missing and self.verdicts.keys() - {"unsupported"} == {"pass"}

    def replay(self, number: int) -> str:
        folder = str(self.folder)
        return shlex.join(("atolab", "campaign", "replay", "./" * folder.startswith("-") + folder, str(number)))

    def columns(self) -> dict[str, list[Any]]:
        runs, results = [self.plan.run(number) for number in self.results], self.results.values()
        columns: dict[str, list[Any]] = {
            "run": list(self.results),
            "subject": [run.subject.name for run in runs],
            "seed": [run.seed for run in runs],
        }
        for parameter, values in self.plan.sweeps:
            heading, cells = _parameter_column(parameter, values)
            columns[heading] = [cells[run.values[parameter]] for run in runs]
        columns["verdict"] = [result.verdict for result in results]
        for measure in dict.fromkeys(name for result in results for name in result.measures):
            columns[measure] = [result.measures.get(measure) for result in results]
        columns["reason"] = [result.reason for result in results]
        columns["wall_s"] = [result.wall_s for result in results]
        columns["replay"] = [self.replay(number) for number in self.results]
        return columns

    def write(self) -> None:
        import pyarrow
        import pyarrow.parquet

        columns = self.columns()
        write_csv(self.folder / CSV_FILE, list(columns), zip(*columns.values(), strict=True))
        with (self.folder / PARQUET_FILE).open("wb") as file:
            pyarrow.parquet.write_table(pyarrow.table(columns), file)


def _parameter_column(parameter: str, values: tuple[str, ...]) -> tuple[str, Mapping[str, float | str]]:
    """Numbers of one unit make a numeric column, with that unit in its heading. Anything else stays as written."""
    numbers = {value: parts for value in values if (parts := _NUMBER_WITH_UNIT.fullmatch(value))}
    units = {parts[2] for parts in numbers.values()}
    if len(numbers) < len(values) or len(units) > 1:
        return parameter, {value: value for value in values}
    unit = units.pop()
    return f"{parameter} ({unit})" if unit else parameter, {value: float(parts[1]) for value, parts in numbers.items()}
