import datetime as dt
import json
from typing import get_args

import pytest

from rail_model import orders
from rail_model.actor import RBC, Interface, Packet
from rail_model.forces import Adhesion
from rail_model.messages import trackside, traffic
from rail_model.messages.traffic import ConstraintKind
from tests.tms.lines import EIGHT, SPEED, service, single_track, timetable, with_halt
from tests.tms.railway import Railway
from tms_stub import TrafficManagement

LINE = single_track(loops=2)
AREA = {"id": "works", "start": 1000, "end": 2000}
ATO_TS = "ato-ts/1.1"


@pytest.fixture
def railway():
    """Train 1 leaves S0 at 08:00, may stop at H0, and calls at S1 (260 s to 300 s), S2 (560 s to 600 s) and S3."""
    return Railway(LINE, timetable(with_halt(service(1, 0, 3, 0))))


def times(railway):
    eight = railway.timetable.utc_ms(EIGHT)
    calls = railway.calls().items()
    return {name: ((c["arrival_ms"] - eight) // 1000, (c["departure_ms"] - eight) // 1000) for name, c in calls}


def refusal(railway):
    (refused,) = railway.reported("order_refused")
    return refused["cause"]


def run_to(railway, position):
    return railway.run(until=lambda: railway.trains["1"].front >= position)


def test_the_journey_is_reported_and_sent_to_every_trackside_at_the_start():
    areas = [{"id": 1, "start": 0, "end": 9000}, {"id": 2, "start": 9000, "end": 19000}]
    tms = TrafficManagement(single_track(ato={"areas": areas}), timetable(service(1, 0, 3, 0)))
    assert tms.deadline_ms == 0
    tms.wake(0)
    assert [to for to, sent in tms.outbox if isinstance(sent, traffic.Journey)] == [ATO_TS, "ato-ts/1.2"]
    ((kind, details),) = tms.events
    at_eight = round(dt.datetime(2026, 1, 5, 8, tzinfo=dt.UTC).timestamp() * 1000)
    assert (kind, [call["station"] for call in details["calls"]]) == ("journey", ["S0", "S1", "S2", "S3"])
    assert json.loads(json.dumps(details))["calls"][1] == {
        "station": "S1",
        "platform": "1",
        "kind": "stop",
        "arrival_ms": at_eight + 260_000,
        "departure_ms": at_eight + 300_000,
        "alignment": "front",
        "held": False,
    }


def test_summer_time_comes_with_each_call_and_standard_time_with_the_line():
    night = service(1, 0, 3, -6 * 3600 - 400)
    railway = Railway(LINE, timetable(night, date=dt.date(2026, 3, 29), time_zone="Europe/Berlin"))
    assert railway.messages(traffic.TimeZone) == [traffic.TimeZone(3600)]
    railway.order(orders.Retime(train="1", station="S2", arrival=3 * 3600 + 100))
    calls = railway.trains["1"].journey.calls
    assert [call.summer_time for call in calls] == [False, False, True, True]
    assert calls[2].arrival_ms - calls[1].departure_ms == 200_000


def test_a_held_train_stays_until_it_is_released(railway):
    railway.order(orders.Hold(train="1", station="S1"))
    assert railway.run(1800).arrived == []
    assert railway.calls()["S1"]["held"]
    railway.order(orders.Release(train="1", station="S1"))
    assert railway.run().arrived == ["1"]


def test_a_skipped_stop_can_be_restored(railway):
    planned = railway.calls()
    railway.order(orders.SkipStop(train="1", station="S1"))
    assert (railway.calls()["S1"]["kind"], times(railway)["S1"]) == ("skip", (260, 300))
    railway.order(orders.AddStop(train="1", station="S1"))
    assert railway.calls() == planned


def test_an_added_stop_costs_time_that_spare_dwell_makes_up(railway):
    railway.order(orders.AddStop(train="1", station="H1"))
    after = times(railway)
    assert after["H1"] == (430 + 24, 430 + 24 + 15)
    assert after["S2"] == (560 + 63, 560 + 63 + 15)
    assert after["S3"][0] == 860 + 63 - 25
    assert "H1" in railway.run().trains["1"].stops


def test_a_passing_call_becomes_a_stop_at_the_times_given():
    railway = Railway(LINE, timetable(with_halt(service(1, 0, 3, 0), "pass")))
    assert railway.calls()["H0"]["kind"] == "pass"
    railway.order(orders.AddStop(train="1", station="H0", arrival=EIGHT + 140, departure=EIGHT + 200))
    assert (railway.calls()["H0"]["kind"], times(railway)["H0"]) == ("stop", (140, 200))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"departure": EIGHT + 320}, [(260, 320), (580, 600), (860, 860)]),
        ({"departure": EIGHT + 400}, [(260, 400), (660, 675), (935, 935)]),
        ({"departure": EIGHT + 280}, [(260, 280), (560, 600), (860, 860)]),
        ({"arrival": EIGHT + 295}, [(295, 310), (570, 600), (860, 860)]),
        ({"min_dwell": 50}, [(260, 310), (570, 600), (860, 860)]),
    ],
)
def test_later_calls_move_only_as_far_as_they_must(railway, change, expected):
    railway.order(orders.Retime(train="1", station="S1", **change))
    assert list(times(railway).values())[2:] == expected


def test_an_on_request_stop_is_a_stop_until_its_last_call(railway):
    railway.run(until=lambda: railway.calls()["H0"]["kind"] != "stop")
    assert SPEED**2 / (2 * 0.5) + 10 * SPEED < 3555 - railway.trains["1"].front < 1500
    assert railway.calls()["H0"]["kind"] == "skip"
    run_to(railway, 2700).order(orders.RequestStop(train="1", station="H0"))
    assert refusal(railway) == "train 1 is 850 m before 'H0', and a request needs 906 m"
    assert "H0" not in railway.run().trains["1"].stops


def test_a_requested_stop_is_made(railway):
    run_to(railway, 2000).order(orders.RequestStop(train="1", station="H0"))
    assert "H0" in railway.run().trains["1"].stops
    assert len(railway.reported("journey")) == 1


def test_a_lost_link_causes_a_needless_stop(railway):
    train = railway.trains["1"]
    train.has_radio = False
    run_to(railway, 3510)
    train.has_radio = True
    assert "H0" in railway.run().trains["1"].stops
    assert railway.calls()["H0"]["kind"] == "stop"


@pytest.mark.parametrize("position", [0, 5000])
def test_a_train_is_rerouted_whether_or_not_its_route_is_set(railway, position):
    run_to(railway, position).order(orders.Reroute(train="1", station="S1", platform="2"))
    assert bool(railway.messages(trackside.CancelRoute)) == bool(position)
    assert railway.calls()["S1"]["platform"] == "2"
    assert "loop1" in railway.trains["1"].journey.tracks
    assert (railway.run().arrived, railway.trains["1"].signal_stops_s) == (["1"], 0)


@pytest.mark.parametrize(("position", "cause"), [(5700, "can no longer stop"), (6100, "has passed the last marker")])
def test_a_reroute_that_comes_too_late_changes_nothing(railway, position, cause):
    run_to(railway, position).order(orders.Reroute(train="1", station="S1", platform="2"))
    assert cause in refusal(railway)
    assert railway.calls()["S1"]["platform"] == "1"
    assert (railway.run().arrived, railway.trains["1"].signal_stops_s) == (["1"], 0)


def test_a_reroute_that_would_jam_the_line_is_refused():
    railway = Railway(single_track(loops=1), timetable(service(1, 0, 2, 0), service(2, 2, 0, 0))).run(100)
    railway.order(orders.Reroute(train="1", station="S1", platform="2"))
    assert "block each other" in refusal(railway)
    assert len(railway.run().arrived) == 2


def test_a_train_can_be_sent_through_a_loop_where_it_has_no_call():
    all_stations = service(1, 0, 3, 0)
    railway = Railway(LINE, timetable(all_stations.revised(calls=all_stations.calls[::3])))
    railway.order(orders.Reroute(train="1", station="S1", platform="2"))
    assert (railway.calls()["S1"]["kind"], railway.calls()["S1"]["platform"]) == ("pass", "2")
    assert list(railway.run().trains["1"].stops) == ["S0", "S3"]


@pytest.mark.parametrize("position", [0, 1500])
def test_a_withheld_route_stops_the_train_until_it_is_permitted(railway, position):
    marker = railway.trains["1"].path.markers[1]
    run_to(railway, position).order(orders.WithholdRoute(marker=marker.id))
    assert railway.run(900).trains["1"].front == marker.position - 10
    railway.order(orders.PermitRoute(marker=marker.id))
    assert railway.run().arrived == ["1"]


def test_a_route_that_the_train_can_no_longer_give_up_is_reported(railway):
    marker = railway.trains["1"].path.markers[1]
    run_to(railway, marker.position - 200).order(orders.WithholdRoute(marker=marker.id))
    assert [kept["route"].split()[0] for kept in railway.reported("route_kept")] == [marker.id]
    assert railway.run().arrived == ["1"]


@pytest.mark.parametrize(
    ("order", "constraint", "for_etcs"),
    [
        (orders.RestrictSpeed(**AREA, speed=10), {"kind": ConstraintKind.SPEED, "limit": 10}, [10, None]),
        (orders.RestrictSpeed(**AREA, speed=10, ato_only=True), {"kind": ConstraintKind.SPEED, "limit": 10}, []),
        (orders.SetAdhesion(**AREA, category="low"), {"kind": "adhesion", "adhesion": Adhesion.LOW}, [True, False]),
        (orders.SetAdhesion(**AREA, category="dry-low"), {"kind": "adhesion", "adhesion": Adhesion.DRY_LOW}, []),
        (orders.InhibitAto(**AREA), {"kind": ConstraintKind.ATO_INHIBITED}, []),
        (orders.InhibitDas(**AREA), {"kind": ConstraintKind.DAS_INHIBITED}, []),
        (orders.LimitCurrent(**AREA, current=300), {"kind": ConstraintKind.CURRENT, "limit": 300}, []),
    ],
)
def test_areas_reach_ato_and_where_needed_etcs(railway, order, constraint, for_etcs):
    railway.sent.clear()
    railway.order(order)
    railway.order(orders.Lift(id="works"))
    told = [traffic.Constraint(**AREA, **constraint), traffic.ConstraintLifted("works")]
    assert [message for to, message in railway.sent if to == ATO_TS] == told
    kind = trackside.SpeedRestriction if order.action == "restrict-speed" else trackside.SlipperyArea
    assert [message for to, message in railway.sent if to == RBC] == [kind(*AREA.values(), x) for x in for_etcs]


def test_an_area_replaced_by_one_of_another_kind_ends_for_etcs(railway):
    railway.order(orders.RestrictSpeed(**AREA, speed=10))
    railway.order(orders.InhibitAto(**AREA))
    assert [restriction.speed for restriction in railway.messages(trackside.SpeedRestriction)] == [10, None]


def test_emergency_stops_go_to_the_rbc_and_the_end_of_a_session_to_the_ato_trackside(railway):
    railway.tell(traffic.SessionChanged("1", 1, established=True), ATO_TS)
    railway.sent.clear()
    for kind in (orders.StopInEmergency, orders.RevokeEmergencyStop, orders.EndAtoSession):
        railway.order(kind(train="1"))
    stops = [(RBC, trackside.EmergencyStop("1", revoke)) for revoke in (False, True)]
    assert railway.sent == [*stops, (ATO_TS, traffic.EndSession("1"))]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (orders.Hold(train="9", station="S1"), "no train 9"),
        (orders.Hold(train="1", station="Nowhere"), "no station 'Nowhere'"),
        (orders.Hold(train="1", station="S0"), "has already left 'S0' behind"),
        (orders.Hold(train="1", station="H1"), "has no call at 'H1'"),
        (orders.Release(train="1", station="S1"), "is not held"),
        (orders.SkipStop(train="1", station="S3"), "cannot be skipped"),
        (orders.AddStop(train="1", station="S1"), "already stops"),
        (orders.AddStop(train="1", station="H1", arrival=EIGHT), "08:00:00 must be after 08:05:00"),
        (orders.Retime(train="1", station="S1", departure=EIGHT + 200), "08:03:20 must be after 08:04:20"),
        (orders.Retime(train="1", station="S3", departure=EIGHT + 999), "only an arrival"),
        (orders.Reroute(train="1", station="S0", platform="1"), "starts at"),
        (orders.Reroute(train="1", station="S1", platform="7"), "no platform '7'"),
        (orders.Lift(id="works"), "no area 'works'"),
        (orders.PermitRoute(marker="U1"), "no route is withheld"),
        (orders.WithholdRoute(marker="X"), "no marker 'X'"),
        (orders.InhibitAto(id="far", start=1e6, end=2e6), "outside the network"),
        (orders.EndAtoSession(train="1"), "has no ATO session"),
    ],
)
def test_a_refused_order_gives_its_cause_and_sends_nothing(railway, order, cause):
    run_to(railway, 1000).sent.clear()
    railway.order(order)
    assert cause in refusal(railway)
    assert railway.reported("order_refused")[0]["order"]["action"] == order.action
    assert railway.sent == []


@pytest.mark.parametrize("kind", [kind for kind in get_args(orders.AnyOrder) if issubclass(kind, orders.TrainOrder)])
def test_no_order_reaches_a_train_that_has_arrived(kind):
    railway = Railway(single_track(loops=1), timetable(service(1, 0, 2, 0))).run()
    details = {"to": 500, "train": "1", "station": "S1", "platform": "2", "min_dwell": 20, "number": "9"}
    railway.order(kind(**{key: value for key, value in details.items() if key in kind.model_fields}))
    assert refusal(railway) == "train 1 has ended its journey"


def test_a_departure_that_the_train_has_reported_cannot_be_held(railway):
    departed = ("S0", traffic.CallProgress.DEPARTED)
    railway.tell(traffic.TrainStatus("1", "EG", 555.0, 0.0, 100.0, departed), ATO_TS)
    railway.order(orders.Hold(train="1", station="S0"))
    assert "already left" in refusal(railway)


def test_a_warning_is_reported_when_it_comes_on(railway):
    for indicators in (("moving",), ("routing_error", "moving"), ("routing_error",), (), ("routing_error",)):
        railway.tell(traffic.TrainStatus("1", "NA", None, 0.0, 100.0, indicators=indicators), ATO_TS)
    assert [event["warning"] for event in railway.reported("train_warning")] == ["routing_error"] * 2


def test_a_packet_is_counted_as_bad(railway):
    railway.tell(Packet(Interface.SS126, b"\0"))
    assert (railway.tms.bad_packets, len(railway.reported("bad_packet"))) == (1, 1)
