import re
import tracemalloc
import unicodedata
import zipfile

import pytest

from atolab.errors import InputError
from tests.gtfs.feeds import CALENDAR, STOPS, as_folder, as_zip, feed_files, imported, stop_times

FILES = feed_files(stops=STOPS.replace("Alder", "Łęka"))
TIMES = FILES["stop_times.txt"]


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


MESSY = {
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF and empty lines": lambda text: "\r\n" + text.replace("\n", "\r\n\r\n"),
    "quotes": each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "spaces": lambda text: text.replace(",", " , "),
    "other order of columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "other order of rows": lambda text: "\n".join([text.splitlines()[0], *text.splitlines()[:0:-1]]),
    "trailing commas": each_line(lambda line: line + ",,"),
    "accents apart": lambda text: unicodedata.normalize("NFD", text),
    "whole numbers with a point": lambda text: text.replace(",1,", ",1.0,").replace("t1,10,", "t1,10.0,"),
    "times from a spreadsheet": lambda text: re.sub(r"0(8:\d\d):00", r"\1", text),
}


def parts(found):
    return found.network, found.timetable


@pytest.fixture
def clean(tmp_path):
    return parts(imported(as_folder(tmp_path / "feed", FILES)))


@pytest.mark.parametrize("change", MESSY.values(), ids=MESSY)
def test_an_ordinary_feed_is_read_like_a_clean_one(tmp_path, clean, change):
    files = {name: change(text) for name, text in FILES.items()}
    assert parts(imported(as_zip(tmp_path / "feed.zip", files))) == clean


def test_a_zipped_folder_is_read(tmp_path, clean):
    files = {f"gtfs/{name}": text for name, text in FILES.items()} | {"__MACOSX/gtfs/._stops.txt": "\0"}
    assert parts(imported(as_zip(tmp_path / "feed.bin", files))) == clean


def test_a_code_page_must_be_named(tmp_path, clean):
    path = as_zip(tmp_path / "feed.zip", {name: text.encode("cp1250") for name, text in FILES.items()})
    with pytest.raises(InputError, match=r"stops.txt, line 2: not UTF-8; .* --encoding"):
        imported(path)
    assert parts(imported(path, encoding="cp1250")) == clean


PERIODS = "trip_id,start_time,end_time,headway_secs\n"
FAULTS = [
    ({"stop_times": None}, "a GTFS feed needs stop_times.txt"),
    ({"calendar": None}, "needs calendar.txt or calendar_dates.txt"),
    ({"agency": "agency_timezone\nMiddle/Earth\n"}, "agency.txt, line 2: unknown time zone 'Middle/Earth'"),
    ({"agency": "agency_timezone\nUTC\nEurope/Oslo\n"}, "agency.txt, line 3: all agencies must have the same"),
    ({"routes": "route_id,route_type\nr,3\n"}, "no route runs on rails; the route types are 3"),
    ({"routes": "route_id;route_type\nr;2\n"}, "routes.txt, line 1: no column route_id"),
    ({"routes": "route_id,route_type\nq,2\n"}, "trips.txt, line 2: routes.txt has no route 'r'"),
    ({"calendar": CALENDAR}, "trips.txt, line 2: no calendar has the service 'daily'"),
    ({"calendar": CALENDAR + "daily,1,1,1,1,1,1,1,01/02/2026,20261231"}, "line 2: start_date: expected a date"),
    ({"stops": STOPS.replace("B,", "b,")}, "stop_times.txt, line 3: stops.txt has no stop 'B'"),
    ({"stops": STOPS.replace("0.01\n", "nan\n")}, "stops.txt, line 3: stop_lon: expected a number"),
    ({"stops": STOPS.replace("0.01\n", "0,01\n")}, "stops.txt, line 3: more values than columns"),
    ({"stops": STOPS.replace("0.01\n", "0\n")}, "line 3: 'Birch' lies at the same place as the station before"),
    ({"stops": STOPS.replace("Birch", '"Birch')}, "not valid CSV"),
    ({"stop_times": TIMES.replace("08:02:00,", "8h02,")}, "line 3: arrival_time: expected a time"),
    ({"stop_times": TIMES.replace(",20,", ",10,")}, "line 4: trip 't1' has the stop_sequence 10 twice"),
    ({"stop_times": stop_times(t1="A 23:58, B 00:02")}, "line 3: train t1 goes back in time"),
    ({"stop_times": stop_times(t1="A 08:00, B -")}, "line 3: the first and the last call of a journey need a time"),
    ({"stop_times": stop_times(t1="A 47:58, B 48:02")}, "line 3: 48:02:00 is beyond the limit of 47:59:59"),
    ({"frequencies": PERIODS + "t1,06:00:00,07:00:00,0"}, "line 2: headway_secs: expected a whole number from 1"),
    ({"frequencies": PERIODS + "t1,06:00:00,07:00:00,600\n" * 2}, "line 3: a period must"),
    ({"frequencies": PERIODS + "t1,00:00:00,999:00:00,1"}, "line 2: the repeated trips have more than the limit"),
]


@pytest.mark.parametrize(("files", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named_with_its_place(feed, files, message):
    with pytest.raises(InputError, match=f"woodland.*{re.escape(message)}"):
        imported(feed(**files))


def test_an_archive_that_expands_too_far_is_refused_unread(tmp_path):
    path = as_zip(tmp_path / "feed.zip", FILES | {"stop_times.txt": b"\n" * 2**25})
    tracemalloc.start()
    with pytest.raises(InputError, match="more than the limit of 200 times its size"):
        imported(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**23


def test_an_endless_line_is_refused(feed):
    with pytest.raises(InputError, match=r"stops\.txt, line 8: longer than the limit"):
        imported(feed(stops=STOPS + "," * 100_000))


def test_a_method_that_unpacks_without_bounds_is_refused(tmp_path):
    with pytest.raises(InputError, match="packed by a method other than deflate"):
        imported(as_zip(tmp_path / "feed.zip", FILES, zipfile.ZIP_BZIP2))


def test_a_damaged_archive_is_refused(tmp_path):
    path = as_zip(tmp_path / "feed.zip", FILES, zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes().replace(b"08:02:00", b"08:03:00"))
    with pytest.raises(InputError, match=r"feed\.zip: a damaged zip archive: Bad CRC"):
        imported(path)


def test_the_trips_of_other_routes_do_not_count_towards_the_limit(feed, monkeypatch):
    monkeypatch.setattr("atolab.importers.gtfs.feed.MAX_ROWS", 5)
    trips = FILES["trips.txt"] + "".join(f"bus,daily,b{number},\n" for number in range(9))
    path = feed(routes=FILES["routes.txt"] + "bus,B,3\n", trips_file=trips)
    assert len(imported(path).timetable.services) == 1
    with pytest.raises(InputError, match=r"trips\.txt: more than the limit of 5 rows"):
        imported(feed(trips_file=trips.replace("bus", "r")))
