"""The TMS decides about the on-request stop H0, whose mark is at 3555 m. At 25 m/s braking takes 781 m."""

import pytest

from rail_model import orders
from rail_model.messages import traffic
from rail_model.messages.passengers import PlatformNotice
from rail_model.messages.traffic import StopRequest
from rail_model.operation import Extension
from tests.tms.lines import SPEED, service, single_track, timetable, with_halt
from tests.tms.railway import Railway

REQUEST = orders.RequestStop(train="1", station="H0")
ATO_TS = "ato-ts/1.1"


def railway_at(position, *, extension=False, **rules):
    rules = {"last_call": 40, "extensions": [Extension.ON_REQUEST_STOPS] * extension, **rules}
    railway = Railway(single_track(loops=1), timetable(with_halt(service(1, 0, 2, 0)), rules=rules))
    railway.tell(traffic.SessionChanged("1", 1, True, tuple(rules["extensions"])), ATO_TS)
    return run_to(railway, position)


def run_to(railway, position):
    return railway.run(until=lambda: railway.trains["1"].front >= position)


def report(railway, **details):
    front, estimates = railway.trains["1"].front, (("H0", railway.now_ms + 60_000),)
    railway.tell(traffic.TrainStatus("1", "EG", front, SPEED, 100, estimates=estimates, **details), ATO_TS)


def kind(railway):
    return railway.calls()["H0"]["kind"]


def shown(railway):
    return [notice.announcement for notice in railway.messages(PlatformNotice)]


def causes(railway, event="order_refused"):
    return [details["cause"] for details in railway.reported(event)]


@pytest.mark.parametrize(("leeway", "position", "is_granted"), [(5, 2600, True), (5, 2650, False), (20, 2300, False)])
def test_a_request_after_the_last_call_is_judged_by_its_leeway(leeway, position, is_granted):
    railway = railway_at(position, leeway=leeway)
    assert kind(railway) == "skip"
    railway.order(REQUEST)
    assert (kind(railway), bool(causes(railway))) == (("stop", False) if is_granted else ("skip", True))


def test_a_restored_stop_is_promised_only_once_the_train_has_it():
    railway = railway_at(2200)
    railway.order(REQUEST)
    report(railway, has_latest_journey=False)
    assert shown(railway) == ["on-request", "blank"]
    report(railway)
    assert shown(railway)[-1] == "will-stop"


def test_a_restored_stop_that_the_train_never_confirms_is_withdrawn():
    railway = railway_at(2200)
    railway.order(REQUEST)
    run_to(railway, 3540)
    assert (kind(railway), causes(railway, "request_withdrawn")) == ("skip", ["the train has not confirmed it"])
    assert "will-stop" not in shown(railway)


def test_a_restored_stop_that_the_train_refuses_is_withdrawn():
    railway = railway_at(2200)
    railway.order(REQUEST)
    report(railway, indicators=("unable_to_stop",))
    assert (kind(railway), causes(railway, "request_withdrawn")) == ("skip", ["the train can no longer stop"])
    assert "will-stop" not in shown(railway)


@pytest.mark.parametrize(("position", "cause"), [(2400, None), (2700, "a request needs"), (2900, "not been heard")])
def test_the_leeway_of_a_silent_train_is_reckoned_on_for_a_while(position, cause):
    railway = railway_at(2350 if position != 2900 else 2200)
    railway.trains["1"].has_radio = False
    run_to(railway, position - 50).order(REQUEST)
    assert [cause in refusal for refusal in causes(railway)] == [True] * bool(cause)


def test_a_passenger_cannot_undo_the_dispatchers_skip():
    railway = railway_at(1000)
    railway.order(orders.SkipStop(train="1", station="H0"))
    railway.order(REQUEST)
    assert (kind(railway), len(causes(railway))) == ("skip", 1)


def test_with_the_extension_only_the_train_gives_a_stop_up():
    railway = railway_at(3400, extension=True)
    assert railway.messages(traffic.Journey)[-1].calls[1].on_request
    report(railway, stop_request=("H0", StopRequest.CAN_PASS))
    assert kind(railway) == "skip"


def test_a_request_from_the_platform_beats_the_trains_word_that_crosses_it():
    railway = railway_at(2000, extension=True)
    railway.order(REQUEST)
    report(railway, stop_request=("H0", StopRequest.CAN_PASS))
    assert (kind(railway), shown(railway)) == ("stop", ["on-request", "will-stop"])
    assert not railway.messages(traffic.Journey)[-1].calls[1].on_request


def test_a_train_cannot_give_up_a_firm_stop():
    railway = railway_at(2000, extension=True)
    report(railway, stop_request=("S1", StopRequest.CAN_PASS))
    assert railway.calls()["S1"]["kind"] == "stop"
