"""What commands print: tables and JSON, with users' text kept as text."""

import json
import sys
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """Escape control characters, so that a name from a file cannot steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def format_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: Sequence[int] = ()) -> str:
    """Lay out cells as given. Columns are right-aligned, apart from `text_columns`."""
    from tabulate import tabulate

    cells = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    alignment = ["left" if column in text_columns else "right" for column in range(len(headers))]
    return tabulate(cells, headers, disable_numparse=True, colalign=alignment if cells else None)


def print_json(document: object) -> None:
    """Write the one JSON document of `--json`."""
    print(json.dumps(document, indent=2, allow_nan=False))


def note(message: str) -> None:
    """Tell the user something that is not the result."""
    print(printable(message), file=sys.stderr)
