"""GTFS feeds and tables of any size, for `benchmarks.importers`."""

import csv
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import openpyxl

from rail_model.timetable import format_clock

STATIONS = 25
TRAINS = 100
"""At scale 1 a day of a suburban line. Scale lengthens the line's tables, and adds trains."""

Rows = list[Sequence[object]]


def _calls(scale: int) -> list[tuple[int, int, str]]:
    """Train, station and time."""
    starts = {train: 5 * 3600 + train * 600 // scale for train in range(1, TRAINS * scale + 1)}
    return [(train, n, format_clock(start + 120 * n)) for train, start in starts.items() for n in range(STATIONS)]


def _tables(scale: int) -> dict[str, Rows]:
    return {
        "speeds": [["km", "km/h"], *([n / 2, 60 + n % 5 * 10] for n in range(100 * scale))],
        "gradients": [["km", "‰"], *([n / 10, n % 21 - 10] for n in range(500 * scale))],
        "stations": [["Station", "km"], *([f"Stop {n}", 1.5 * n] for n in range(STATIONS))],
        "times": [["Train", "Station", "Time"], *([train, f"Stop {n}", time] for train, n, time in _calls(scale))],
    }


def csv_files(folder: Path, scale: int) -> list[Path]:
    paths = []
    for name, rows in _tables(scale).items():
        paths.append(folder / f"{name}.csv")
        with paths[-1].open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return paths


def workbook(folder: Path, scale: int) -> list[Path]:
    book = openpyxl.Workbook(write_only=True)
    for name, rows in _tables(scale).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := folder / "line.xlsx")
    return [path]


def gtfs_feed(folder: Path, scale: int) -> list[Path]:
    points = 500 * scale
    files = {
        "agency": ["agency_timezone", "Europe/Zurich"],
        "routes": ["route_id,route_type", "S1,2"],
        "calendar_dates": ["service_id,date,exception_type", "day,20260105,1"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *(f"{n},Stop {n},47,{8 + n / 50}" for n in range(STATIONS))],
        "trips": ["route_id,service_id,trip_id,shape_id", *(f"S1,day,{n + 1},line" for n in range(TRAINS * scale))],
        "stop_times": [
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time",
            *(f"{train},{n},{n},{time},{time}" for train, n, time in _calls(scale)),
        ],
        "shapes": [
            "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon",
            *(f"line,{n},47,{8 + STATIONS / 50 * n / points}" for n in range(points)),
        ],
    }
    with zipfile.ZipFile(path := folder / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in files.items():
            archive.writestr(f"{name}.txt", "\n".join(lines))
    return [path]


CASES: dict[str, Callable[[Path, int], list[Path]]] = {"CSV": csv_files, "XLSX": workbook, "GTFS": gtfs_feed}
