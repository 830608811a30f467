"""The feed of the Warszawska Kolej Dojazdowa, by Mikołaj Kuranowski (CC0)."""

import datetime as dt

import pytest

from atolab.importers import Options, load
from atolab.scenario.assembled import assemble
from rail_model.timetable import format_clock
from tests.gtfs.feeds import EXAMPLES, middles, noted

TRAIN = EXAMPLES / "light-rail-train.yaml"


@pytest.fixture
def wkd(shared):
    return shared / "data" / "gtfs" / "wkd.zip"


def on(wkd, *date):
    return load(line=wkd, train=TRAIN, options=Options(date=dt.date(*date)))


def test_a_whole_weekday_makes_a_scenario(wkd):
    found = on(wkd, 2023, 5, 9)
    scenario = assemble(found, str(wkd))
    services = scenario.timetable.services
    assert (len(services), sum(len(service.calls) for service in services)) == (170, 136 * 19 + 34 * 26)
    assert scenario.timetable.time_zone == "Europe/Warsaw"
    assert format_clock(max(service.last_arrival for service in services)) == "25:23:00"
    assert noted(found, "88 trips of the routes ZA12 (route type 3), ZA1 (route type 3)")
    assert noted(found, "distances: along the shapes")
    assert middles(scenario.network)["Grodzisk Mazowiecki Radońska"] == pytest.approx(32_600, abs=200)


@pytest.mark.parametrize("date", [(2023, 5, 13), (2023, 6, 8)], ids=["saturday", "holiday on a thursday"])
def test_the_known_trip(wkd, date):
    services = on(wkd, *date).timetable.services
    trip = next(service for service in services if service.number == "105")
    assert (len(services), len(trip.calls)) == (114, 26)
    assert (trip.calls[0].station, format_clock(trip.first_departure)) == ("Warszawa Śródmieście WKD", "05:20:00")
    assert (trip.calls[-1].station, format_clock(trip.last_arrival)) == ("Grodzisk Mazowiecki Radońska", "06:23:00")


def test_the_train_that_starts_mid_line_at_midnight_keeps_its_times(wkd, atolab, tmp_path):
    window = ("--date", "2023-05-09", "--window", "24:00-24:01")
    run = atolab("run", "--line", wkd, "--train", TRAIN, *window, "--out", tmp_path, "--json").json
    (train,) = run["trains"]
    assert (run["verdict"], train["number"], len(train["stops"])) == ("pass", "3098", 18)
