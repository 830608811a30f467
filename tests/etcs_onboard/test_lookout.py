"""Automatic driving on sight, which is our extension."""

from protocol.etcs import Mode
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import Rig

DRIVERLESS = {"grade": 4, "sensor": {}}


def on_sight_ahead(**train):
    rig = Rig(train_data=train).connect()
    rig.press("start")
    return rig.authorise(5000, p.mode_profile(600, 300, window=100)).switch_ato_on()


def look_out(rig):
    rig.ato[240] = {"Q_LOOKOUT": 1, "Q_ENGAGE": 1}
    rig.wait(0.3)
    rig.ato[240]["Q_ENGAGE"] = 0


def test_the_ato_stays_in_charge_into_and_out_of_on_sight_and_the_rbc_is_told_the_truth():
    rig = on_sight_ahead(automation=DRIVERLESS)
    look_out(rig)
    assert 28_000 < rig.told_ato(241)[-1]["D_ON_SIGHT"] < 30_000
    rig.run_until(lambda: rig.front > 700 or not rig.commands.automatic_driving, kmh=20)
    assert rig.sent(136)[-1]["packets"][0]["M_MODE"] == Mode.OS
    assert (rig.dynamic["M_MODE"], rig.told_ato(241)[-1]["D_ON_SIGHT"]) == (Mode.AD, 0)
    assert rig.run_until(lambda: rig.front > 1000 or not rig.commands.automatic_driving, kmh=20) > 1000
    assert [change["mode"] for change in rig.reported("etcs_mode")] == ["SB", "FS", "AD", "OS", "FS", "AD"]
    assert not rig.causes()


def test_on_sight_the_ato_is_in_charge_only_while_it_says_that_it_watches():
    rig = on_sight_ahead(automation=DRIVERLESS)
    look_out(rig)
    rig.run_to(700, kmh=20)
    del rig.ato[240]
    rig.wait(2)
    assert (rig.mode, rig.commands.automatic_driving) == ("OS", False)


def test_a_standard_train_refuses_the_packet():
    rig = on_sight_ahead()
    look_out(rig)
    assert rig.mode == "FS"
    assert rig.etcs.bad_packets == 3
    assert not rig.told_ato(241)
