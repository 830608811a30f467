import datetime as dt

import pytest

from atolab.errors import InputError
from rail_model.timetable import Action
from tests.gtfs.feeds import CALENDAR, imported, noted, times

TWO = {"t1": "A 08:00, B 08:02", "t2": "A 09:00, B 09:02"}
TRIPS = "route_id,service_id,trip_id\n"


def numbers(found):
    return [service.number for service in found.timetable.services]


@pytest.fixture
def week(feed):
    return feed(
        TWO,
        trips_file=TRIPS + "r,work,t1\nr,rest,t2\n",
        calendar=CALENDAR + "work,1,1,1,1,1,0,0,20260101,20260130\nrest,0,0,0,0,0,1,1,20260101,20260130\n",
        calendar_dates="service_id,date,exception_type\nwork,20260101,2\nrest,20260106,1\nwork,20260106,2\n",
    )


@pytest.mark.parametrize(("day", "running"), [(5, "1"), (6, "2"), (10, "2"), (30, "1")])
def test_calendars_and_their_exceptions(week, day, running):
    assert numbers(imported(week, date=dt.date(2026, 1, day))) == [running]


def test_without_a_date_the_first_weekday_with_trains_is_taken(week):
    found = imported(week, date=None)
    assert found.timetable.date == dt.date(2026, 1, 2)
    assert noted(found, "date: 2026-01-02")
    assert noted(found, "1 rail trips that do not run on 2026-01-02")


def test_a_day_without_trains_is_refused(week):
    with pytest.raises(InputError, match="no rail trip runs on 2026-01-31; try --date 2026-01-02"):
        imported(week, date=dt.date(2026, 1, 31))


def test_exceptions_alone_are_a_calendar(feed):
    path = feed(calendar=None, calendar_dates="service_id,date,exception_type\ndaily,20260307,1\n")
    assert imported(path, date=None).timetable.date == dt.date(2026, 3, 7)


@pytest.mark.parametrize(
    ("date", "calls", "zone", "departure", "minutes"),
    [
        ((2026, 1, 5), "A 23:58, B 24:03", "Europe/Berlin", "2026-01-05 22:58", 5),
        ((2026, 3, 29), "A 08:00, B 08:05", "Europe/Berlin", "2026-03-29 06:00", 5),
        ((2026, 3, 29), "A 00:30, B 00:35", "UTC", "2026-03-28 22:30", 5),
        ((2026, 3, 28), "A 25:55, B 27:05", "UTC", "2026-03-29 00:55", 70),
        ((2026, 10, 24), "A 26:55, B 27:05", "UTC", "2026-10-25 00:55", 10),
        ((2026, 10, 25), "A 01:55, B 02:05", "UTC", "2026-10-25 00:55", 10),
    ],
)
def test_times_count_from_noon_less_twelve_hours(feed, date, calls, zone, departure, minutes):
    found = imported(feed({"t1": calls}), date=dt.date(*date))
    timetable, (service,) = found.timetable, found.timetable.services
    leaves, arrives = timetable.utc_ms(service.first_departure), timetable.utc_ms(service.last_arrival)
    assert f"{dt.datetime.fromtimestamp(leaves / 1000, dt.UTC):%F %R}" == departure
    assert (arrives - leaves, timetable.time_zone) == (minutes * 60_000, zone)
    assert noted(found, "written in UTC") == (zone == "UTC")


@pytest.mark.parametrize(
    ("calls", "expected", "note"),
    [
        ("A 08:00, B 08:02, C 08:04", ["08:00:00", "08:01:40/08:02:00", "08:04:00"], "dwell: 1 stops"),
        ("A 08:00, B 08:02/08:03, C 08:05", ["08:00:00", "08:02:00/08:03:00", "08:05:00"], "track"),
        ("A 08:00, B -, D 08:06", ["08:00:00", "08:01:40/08:02:00", "08:06:00"], "in proportion to the distance"),
        ("A 08:00, B 08:00, C 08:02", ["08:00:00", "08:00:20/08:00:30", "08:02:00"], "spread over that minute"),
        ("A 08:00, B 08:00, C 08:00", ["08:00:00", "08:00:14/08:00:20", "08:00:40"], "2 calls have the time of"),
        ("A 08:00, B 08:02, B 08:05, C 08:07", ["08:00:00", "08:02:00/08:05:00", "08:07:00"], "track"),
    ],
)
def test_published_times_become_arrivals_and_departures(feed, calls, expected, note):
    found = imported(feed({"t1": calls}))
    assert times(found.timetable.services[0]) == expected
    assert noted(found, note)


def test_frequencies_repeat_a_trip_until_before_their_end(feed):
    periods = (
        "trip_id,start_time,end_time,headway_secs,exact_times\nt1,06:00:00,06:30:00,900,1\nt1,6:30:00,06:41:00,600,\n"
    )
    found = imported(feed({"t1": "A 00:00, B 00:02"}, frequencies=periods))
    assert [times(service) for service in found.timetable.services] == [
        [f"06:{minute:02}:00", f"06:{minute + 2:02}:00"] for minute in (0, 15, 30, 40)
    ]
    assert len(set(numbers(found))) == 4
    assert noted(found, "2 trips have only a headway")


def test_boarding_rules_make_passes_and_request_stops(feed):
    rows = ["t1,1,A,08:00:00,08:00:00,0,1", "t1,2,B,08:02:00,08:02:00,1,1", "t1,3,C,,,3,3", "t1,4,D,08:06:00,,1,0"]
    header = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type"
    (service,) = imported(feed(stop_times="\n".join([header, *rows]))).timetable.services
    assert [call.action for call in service.calls] == [Action.STOP, Action.PASS, Action.ON_REQUEST, Action.STOP]


def test_a_window_changes_neither_the_line_nor_the_numbers(feed):
    path = feed({"early": "A 08:00, B 08:02, C 08:04", "late": "A 09:00, B 09:02", "last": "A 10:00, B 10:02"})
    found = imported(path, window=(9 * 3600, 10 * 3600))
    assert (numbers(found), found.network) == (["2"], imported(path).network)
    assert noted(found, "2 journeys that begin outside the window")
    with pytest.raises(InputError, match="they begin from 08:00:00 to 10:00:00"):
        imported(path, window=(0, 60))


def test_running_numbers_are_kept_where_they_can_be(feed):
    trips = {f"t{n}": f"A 0{n}:00, B 0{n}:02" for n in range(4)}
    names = "".join(f"r,daily,t{n},{name}\n" for n, name in enumerate(["RE 47", "47", "Flyer", "1"]))
    found = imported(feed(trips, trips_file="route_id,service_id,trip_id,trip_short_name\n" + names))
    assert numbers(found) == ["47", "2", "3", "1"]
    assert noted(found, "RE 47 as 47, 47 as 2, Flyer as 3")


@pytest.mark.parametrize(
    ("types", "route", "taken"),
    [((2, 3), (), "1"), ((700, 109), (), "2"), ((1, 3), (), "1"), ((2, 0), (), "1"), ((2, 0), ("s2",), "2")],
)
def test_only_rail_routes_are_taken(feed, types, route, taken):
    routes = "route_id,route_short_name,route_type\nr,S1,{}\nq,S2,{}\n".format(*types)
    found = imported(feed(TWO, routes=routes, trips_file=TRIPS + "r,daily,t1\nq,daily,t2\n"), route=route)
    assert numbers(found) == [taken]
    assert noted(found, f"1 trips of the routes S{3 - int(taken)} (route type")
