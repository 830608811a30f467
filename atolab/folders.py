"""Where a run's files go. An earlier run's are never overwritten."""

from itertools import count
from pathlib import Path

from atolab.terminal import note

RUNS = Path("runs")


def new_folder(wanted: Path | None) -> Path:
    """`wanted` if it is new or empty, or else the next numbered folder in it."""
    parent = wanted or RUNS
    parent.mkdir(parents=True, exist_ok=True)
    if wanted is not None and not any(wanted.iterdir()):
        return wanted
    for number in count(1):
        try:
            (folder := parent / f"{number:03}").mkdir()
        except FileExistsError:
            continue
        break
    if wanted is not None:
        note(f"{wanted} is not empty, so this run goes to {folder}")
    return folder
