"""Who has control of a train: the attendant, the remote operator, the ATO, the driver or nobody."""

import pytest

from protocol.ss139 import DriveStatus
from rail_model.duties import Crew
from rail_model.messages.gateway import IsolateEtcs, ReleaseControl, RemoteDemand, TakeControl
from tests.samples import KMH
from tests.train_sim.rig import Rig
from train_sim.actions import (
    Distract,
    FailEtcs,
    HandBackControl,
    OverrideControl,
    PressContinue,
    ReportMalfunction,
    SetCrew,
)

GOA3 = {"grade": 3, "sensor": {}}


def moving(**setup):
    rig = Rig(**setup).under_remote_control().demand(5, lever=1)
    assert rig.status.speed > 4
    return rig


def test_a_failed_etcs_holds_the_train_until_it_is_isolated():
    rig = Rig().tell(FailEtcs(train=12)).tell(TakeControl()).demand(4, lever=1)
    assert (rig.status.controller, rig.status.etcs, rig.status.emergency_brake) == ("remote", "failed", True)
    assert not rig.events("moving")
    rig.tell(IsolateEtcs()).demand(4, lever=1)
    assert (rig.status.etcs, rig.status.emergency_brake) == ("isolated", False)
    assert rig.status.speed > 1


def test_only_a_failed_etcs_is_isolated_and_only_by_who_has_control():
    assert Rig().tell(TakeControl(), IsolateEtcs()).wait(0.2).status.etcs == "working"
    assert Rig().tell(FailEtcs(train=12)).tell(IsolateEtcs()).wait(0.2).status.etcs == "failed"


def test_demands_count_only_after_control_was_taken():
    rig = Rig().under_remote_control().tell(ReleaseControl()).demand(3, lever=1, horn=True)
    assert (rig.status.controller, rig.events("moving"), rig.events("horn")) == ("nobody", [], [])


def test_a_silent_gateway_stops_the_train():
    rig = moving()
    last_demand = (rig.runtime.now_ms - rig.zero_ms) / 1000 - 0.1
    rig.wait(1)
    assert rig.values("gateway_silent", "t") == [pytest.approx(last_demand + 0.6)]
    rig.demand(1, lever=1)
    assert (rig.status.emergency_brake, rig.status.effort) == (True, 0), "it holds although the demands are back"
    rig.demand(6)
    assert (rig.status.speed, rig.status.emergency_brake, rig.status.controller) == (0, False, "remote")


def test_a_train_that_is_let_go_brakes_before_its_driver_has_it_again():
    rig = moving(crew=Crew.DRIVER).tell(ReleaseControl()).tell(TakeControl())
    assert (rig.status.controller, rig.status.effort) == ("nobody", -1)
    rig.wait(8)
    assert rig.values("control", "controller") == ["driver", "remote", "nobody", "driver"]
    assert (len(rig.events("standstill")), rig.status.speed) == (1, 0)


def test_the_override_wins_until_it_is_handed_back():
    rig = moving().tell(OverrideControl(train=12))
    for _ in range(60):
        rig.tell(TakeControl(), RemoteDemand(lever=1, horn=True))
    assert (rig.status.controller, rig.status.speed, rig.events("horn")) == ("attendant", 0, [])
    rig.tell(HandBackControl(train=12)).tell(TakeControl())
    assert [(e["previous"], e["controller"], e["cause"]) for e in rig.events("control")] == [
        ("nobody", "remote", "take-control"),
        ("remote", "attendant", "override"),
        ("attendant", "nobody", "hand-back"),
        ("nobody", "remote", "take-control"),
    ]


def test_without_etcs_the_attendant_drives_on_sight_to_the_next_board():
    markers = [{"id": name, "position": place, "direction": "up"} for name, place in (("A", 450), ("B", 3400))]
    rig = moving(markers=markers).tell(OverrideControl(train=12, then="drive")).wait(70)
    assert rig.values("standstill", "position") == [pytest.approx(435, abs=1)]
    assert 20 * KMH < max(rig.values("motion", "speed")) <= 30 * KMH


def test_nobody_cannot_override():
    assert moving(crew=Crew.NOBODY).tell(OverrideControl(train=12)).status.controller == "remote"


def test_the_ato_is_told_that_it_may_not_engage_while_another_has_control():
    def may_engage(rig):
        return bool(rig.sent_to_ato("ss139", 32)[-1]["Q_RST_SupTB"] & DriveStatus.ENGAGEMENT_CONDITIONS_MET)

    rig = Rig()
    assert [may_engage(rig), may_engage(rig.tell(TakeControl())), may_engage(rig.tell(ReleaseControl()))] == [1, 0, 1]


def test_a_malfunction_reaches_the_gateway():
    assert Rig().tell(ReportMalfunction(train=12, what="hot axle")).status.malfunction == "hot axle"


def test_the_ato_sounds_the_horn_and_brakes_hard_only_while_it_speaks():
    rig = Rig(automation=GOA3)
    assert not rig.status.emergency_brake
    rig.ato_says(Q_ATO_Horn=1, Q_ATO_EmergencyBrake=1).wait(0.1)
    assert (rig.status.horn, rig.status.emergency_brake) == (True, True)
    rig.wait(2.2)
    assert (rig.values("horn", "on"), rig.status.emergency_brake) == ([True, False], False)


def test_a_driver_lets_go_at_goa3_and_takes_over_when_the_ato_falls_silent():
    rig = Rig(Crew.DRIVER, GOA3).ato_says(M_ATO_GoA=3).wait(2.5)
    assert rig.values("control", "controller") == ["driver", "nobody", "driver"]


@pytest.mark.parametrize(
    ("crew", "actions", "status"),
    [
        (Crew.ATTENDANT, [], (1, 3, 0)),
        (Crew.ATTENDANT, [Distract(train=12, duration=60), PressContinue(train=12)], (1, 0, 1)),
        (Crew.NOBODY, [PressContinue(train=12)], (0, 0, 0)),
        (Crew.NOBODY, [SetCrew(train=12, crew="driver")], (2, 3, 0)),
    ],
)
def test_only_somebody_attentive_confirms_a_grade(crew, actions, status):
    rig = Rig(crew, GOA3).tell(*actions)
    for _ in range(3):
        assert not rig.sent_to_ato("ss139", 244)[-1]["M_RST_GoAConfirmed"]
        rig.ato_says(M_ATO_GoA=2, M_ATO_GoAOffer=3).wait(0.8)
    last = rig.sent_to_ato("ss139", 244)[-1]
    assert (last["M_RST_Staff"], last["M_RST_GoAConfirmed"], last["N_RST_Continue"]) == status


def test_a_standard_train_takes_no_packet_243():
    assert Rig(Crew.DRIVER).ato_says().values("bad_packet", "reason") == ["packet 243 is not one for the train"]
