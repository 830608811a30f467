"""Track ahead free on a line with HTD. The train starts at 1720 m, and the marker at 2000 m is on a TTD border."""

import pytest

from protocol.etcs import Mode
from rail_model.actor import WAYSIDE
from rail_model.messages.trackside import AxlesCounted, CallOn
from tests.ataf.test_procedure import AXLES, FREE, PRE_CHECK, REPORT, STOP, be_at, proofs
from tests.etcs_trackside.lines import plain_line
from tests.htd.test_rbc import HTD, Rig


def start(rule, front=1720, end=4000):
    rig = Rig(plain_line(6000, htd=HTD, ataf=[rule]))
    cab = rig.train(front)
    rig.set_way(cab, end)
    rig.stand(5, cab)
    return rig, cab


def count(rig, axles, ttd="TTD 1"):
    rig.tell(AxlesCounted(ttd, axles), WAYSIDE)
    rig.wait(0.5)


@pytest.mark.parametrize("rule", [REPORT, STOP, PRE_CHECK, FREE])
def test_a_proof_explains_the_occupation_of_the_ttd_beyond(rule):
    rig, cab = start(rule)
    assert cab.mode is Mode.OS
    for front in (1960, 1990, 1998, 2004, 2010):
        be_at(cab, front)
    assert proofs(rig) == [("U2", rule["methods"][0])]
    assert (cab.authority.on_sight_until or 0) <= 2000
    assert (rig.state_at(2600), cab.end) == ("free", 4000)


@pytest.mark.parametrize("rule", [REPORT, STOP, PRE_CHECK, FREE])
def test_a_vehicle_that_enters_first_makes_that_ttd_unknown(rule):
    rig, cab = start(rule)
    be_at(cab, 1960)
    rig.wagon(2020)
    rig.stand(5, cab)
    assert rig.state_at(2600) == "unknown"
    assert cab.mode is Mode.OS
    assert cab.authority.on_sight_until >= cab.end


def test_without_it_that_vehicle_is_taken_for_the_train():
    """The risk of 4.2.2.1.2."""
    rig = Rig()
    cab = rig.train(1720)
    rig.set_way(cab, 4000)
    rig.stand(5, cab)
    be_at(cab, 1960)
    rig.wagon(2020)
    rig.stand(5, cab)
    assert (rig.state_at(2020), cab.authority.on_sight_until, cab.end) == ("free", 2000, 4000)


def test_after_a_failed_proof_the_train_runs_on_sight_without_a_stop():
    rig, cab = start(REPORT)
    be_at(cab, 1980)
    cab.step(2002, 8.0)
    rig.wait(3)
    cab.run_to(2400, 8)
    assert (proofs(rig), cab.mode, rig.reported("emergency_stop")) == ([("U2", None)], Mode.OS, [])


@pytest.mark.parametrize(("axles", "mode"), [(4, Mode.FS), (6, Mode.OS)])
def test_the_axles_of_the_whole_ttd_count(axles, mode):
    rig, cab = start(AXLES)
    count(rig, axles)
    assert (cab.mode, rig.state_at(1900)) == (mode, "unknown")


def test_a_count_also_holds_for_routes_that_are_set_later():
    rig, cab = start(AXLES, front=1200, end=1250)
    count(rig, 4)
    rig.set_way(cab, 3000)
    assert (cab.mode, cab.end) == (Mode.FS, 3000)


def test_a_count_lapses_when_another_vehicle_enters():
    rig, cab = start(AXLES, front=1200)
    count(rig, 4)
    count(rig, 6)
    assert rig.reported("emergency_stop") == [{"train": "1", "conditional": True, "position": 1250}]
    assert cab.end == 1250 or cab.authority.on_sight_until >= 2000


def test_no_rule_holds_at_a_marker_inside_a_ttd():
    rig, cab = start(FREE, front=2980)
    assert proofs(rig) == []
    assert (cab.mode, cab.authority.on_sight_until) == (Mode.OS, 4000)


def test_no_proof_lifts_the_on_sight_of_a_train_that_is_called_on():
    rig, cab = start(AXLES)
    count(rig, 4)
    rig.wagon(2600)
    rig.stand(5, cab)
    rig.order(CallOn("1", ("main",), 2500))
    rig.stand(10, cab)
    assert (cab.mode, cab.end >= 2500, cab.authority.on_sight_until >= cab.end) == (Mode.OS, True, True)
