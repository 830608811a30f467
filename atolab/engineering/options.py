"""The output options that the engineering commands share."""

import argparse
from pathlib import Path

from atolab.errors import InputError


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE.html", type=Path, help="also write a plot that opens offline")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def require_web_page(plot: Path | None) -> None:
    if plot and plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--plot {plot}: the plot is a web page, so its name must end in .html")
