"""Alignments, passing windows and odd hours on the whole bench, in both directions."""

import datetime as dt

import pytest

from atolab.simulation import Bench
from protocol import codec
from rail_model.actor import Interface
from rail_model.timetable import Timetable
from tests.samples import shuttle

UP, DOWN = ("Harbour", "Lighthouse"), ("Lighthouse", "Harbour")


class WatchedBench(Bench):
    """Keeps the events, and the arrival time that the driver is last shown for each stop."""

    def __init__(self, ends, departure, market, arrival, *, alignment="front", **calendar):
        calls = [
            {"station": ends[0], "departure": departure, "alignment": alignment},
            {"station": "Market", "alignment": alignment, **market},
            {"station": ends[1], "arrival": arrival, "alignment": alignment},
        ]
        timetable = Timetable.model_validate({"services": [{"number": "12", "calls": calls}], **calendar})
        trains = [{"number": "12", "preparation": 20}]
        super().__init__(shuttle(timetable=timetable, trains=trains, limits={"stop_error": 0.25, "lateness": 2}))
        self.records, self.shown, self._codec = [], {}, codec("ss130")
        self.observers.append(self.records.append)
        self.outcome = self.run()
        assert (self.outcome.failures, self.outcome.trains[0].stops[-1].name) == ((), ends[1])

    def carry(self, now_ms, sender, receiver, packet):
        if packet.interface is Interface.SS130 and now_ms % 5000 == 0:
            value = self._codec.decode(packet.data)
            if value.get("X_TEXT_STP"):
                self.shown[value["X_TEXT_STP"]] = value["T_NEXT_STP_ARRIVAL_TIME"]
        return super().carry(now_ms, sender, receiver, packet)

    def of_kind(self, kind):
        return [record for record in self.records if record.kind == kind]


def stop(arrival, departure):
    return {"arrival": arrival, "departure": departure}


@pytest.mark.parametrize(
    ("ends", "alignment", "front"),
    [(UP, "middle", 1580), (UP, "rear", 1565), (DOWN, "middle", 1520), (DOWN, "rear", 1535)],
)
def test_the_60_m_train_is_aligned_with_the_platform_from_1500_to_1600_m(ends, alignment, front):
    bench = WatchedBench(ends, "08:00", stop("08:02:20", "08:02:40"), "08:05", alignment=alignment)
    assert bench.of_kind("standstill")[0].details["position"] == pytest.approx(front, abs=0.25)
    assert [record.details["state"] for record in bench.of_kind("ato_state")].count("EG") == 2


@pytest.mark.parametrize(
    ("ends", "alignment", "front", "latest", "arrival"),
    [(UP, "rear", 1565, 170, "08:05"), (DOWN, "front", 1505, 135, "08:05:30")],
)
def test_a_passing_window_holds_against_the_even_pace(ends, alignment, front, latest, arrival):
    passing = {"action": "pass", "arrival": f"08:{latest // 60:02}:{latest % 60:02}", "arrival_window": 10}
    bench = WatchedBench(ends, "08:00", passing, arrival, alignment=alignment)
    there = min(bench.of_kind("motion"), key=lambda record: abs(record.details["position"] - front))
    departure_ms = bench.of_kind("power_up")[0].time_ms + 20_000
    assert latest - 10.5 <= (there.time_ms - departure_ms) / 1000 <= latest + 0.5


def test_a_journey_over_midnight():
    bench = WatchedBench(UP, "23:58", stop("23:59:50", "24:00:10"), "24:02:30")
    assert bench.shown == pytest.approx({"Market": 86_390, "Lighthouse": 150}, abs=2)
    assert not bench.of_kind("bad_packet")


def test_a_journey_into_summer_time():
    calendar = {"date": dt.date(2026, 3, 29), "time_zone": "Europe/Berlin"}
    bench = WatchedBench(UP, "01:58", stop("01:59:50", "03:00:10"), "03:02:30", **calendar)
    assert bench.shown == pytest.approx({"Market": 2 * 3600 - 10, "Lighthouse": 3 * 3600 + 150}, abs=2)
    assert bench.outcome.simulated_s < 360
