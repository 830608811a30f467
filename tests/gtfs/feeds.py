"""Small feeds of our own. They lie on the equator, where a hundredth of a degree eastwards is 1113.19 m."""

import datetime as dt
import zipfile
from pathlib import Path

from atolab.importers import Options, load
from rail_model.timetable import format_clock

EXAMPLES = Path(__file__).parents[2] / "examples"
MONDAY = dt.date(2026, 1, 5)
STOPS = """stop_id,stop_name,stop_lat,stop_lon
A,Alder,0,0
B,Birch,0,0.01
C,Cedar,0,0.02
D,Damson,0,0.03
X,Box,0.008,0.016
Y,Yew,-0.008,0.016
"""
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def stop_times(**trips):
    """From `t1="A 08:00, B 08:02/08:03, C -"`."""
    lines = ["trip_id,stop_sequence,stop_id,arrival_time,departure_time"]
    for trip, calls in trips.items():
        for sequence, call in enumerate(calls.split(", ")):
            stop, times = call.split()
            both = ["" if time == "-" else f"{time}:00" for time in times.split("/")]
            lines.append(f"{trip},{sequence * 10},{stop},{both[0]},{both[-1]}")
    return "\n".join(lines) + "\n"


def feed_files(trips=None, **files):
    """A keyword replaces a file, and None removes it."""
    trips = trips or {"t1": "A 08:00, B 08:02, C 08:04"}
    usual = {
        "agency": "agency_name,agency_timezone\nWoodland Railway,Europe/Berlin\n",
        "routes": "route_id,route_short_name,route_type\nr,S1,2\n",
        "calendar": CALENDAR + "daily,1,1,1,1,1,1,1,20260101,20261231\n",
        "trips": "route_id,service_id,trip_id,shape_id\n" + "".join(f"r,daily,{trip},s\n" for trip in trips),
        "stops": STOPS,
        "stop_times": stop_times(**trips),
    }
    files = {name.removesuffix("_file"): text for name, text in files.items()}
    return {f"{name}.txt": text for name, text in (usual | files).items() if text is not None}


def as_folder(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def as_zip(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def imported(path, **options):
    return load(line=path, options=Options(**{"date": MONDAY, **options}), train_length=60)


def times(service):
    return [
        "/".join(format_clock(time) for time in (call.arrival, call.departure) if time is not None)
        for call in service.calls
    ]


def middles(network):
    return {station.name: (station.platforms[0].start + station.platforms[0].end) / 2 for station in network.stations}


def noted(found, text):
    return any(text in note for note in found.notes)
