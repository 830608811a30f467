"""System Failure and Isolation (4.4.3, 4.4.5), and what the driver tells about the train's length and integrity."""

import pytest

from protocol.etcs import Mode
from rail_model.messages.driver import EnterLength
from rail_model.messages.vehicle import EtcsCommands, EtcsFault, Power
from tests.etcs_onboard.rig import LENGTH, Rig


def last_report(rig):
    return rig.sent(136)[-1]["packets"][0]


@pytest.fixture
def rig():
    return Rig().start()


def test_a_fault_brakes_the_train_for_good_and_is_the_last_thing_reported(rig):
    rig.engage().give(EtcsFault())
    assert rig.transition == ("AD", "SF", 13)
    assert last_report(rig)["M_MODE"] == Mode.SF
    heard = len(rig.to_rbc), len(rig.to_ato)
    rig.wait(5, kmh=20)
    rig.stop()
    rig.press("acknowledge")
    assert (rig.mode, rig.commands) == ("SF", EtcsCommands(emergency_brake=True))
    assert (len(rig.to_rbc), len(rig.to_ato)) == heard


def test_a_power_cycle_ends_a_system_failure(rig):
    rig.give(EtcsFault())
    rig.give(Power(on=True))
    assert rig.mode == "SF"
    rig.give(Power(on=False))
    assert rig.transition == ("SF", "NP", 29)
    rig.give(Power(on=True))
    assert rig.mode == "SB"


@pytest.mark.parametrize(("before", "mode"), [(None, "FS"), (EtcsFault(), "SF"), (Power(on=False), "NP")])
def test_isolation_frees_the_brakes_and_has_no_way_out(rig, before, mode):
    rig.give(before)
    rig.press("isolate")
    assert rig.transition == (mode, "IS", 1)
    for payload in (EtcsFault(), Power(on=False), Power(on=True)):
        rig.give(payload)
    rig.wait(5, kmh=200)
    assert (rig.mode, rig.commands) == ("IS", EtcsCommands())


def test_the_driver_confirms_integrity_for_one_report(rig):
    rig.press("confirm-integrity")
    report = last_report(rig)
    assert report["Q_INTEGRITY"] == 2
    assert LENGTH < report["L_TRAININT"] <= LENGTH + 14
    rig.wait(1, kmh=10)
    assert last_report(rig)["Q_INTEGRITY"] == 0
    rig.press("confirm-integrity")
    assert "standstill" in rig.refusal()


def test_a_new_length_goes_to_the_rbc_and_the_ato_and_must_be_acknowledged(rig):
    rig.give(EnterLength(60))
    message = rig.sent(129)[-1]
    assert message["packets"][1]["L_TRAIN"] == 60
    rig.wait(1.2)
    assert rig.told_ato(5)[-1]["L_TRAIN"] == 60
    rig.press("confirm-integrity")
    assert "acknowledged" in rig.refusal()
    rig.radio(8, T_TRAIN_ref=message["T_TRAIN"])
    rig.press("confirm-integrity")
    assert 60 < last_report(rig)["L_TRAININT"] <= 74


def test_the_track_behind_a_train_that_has_grown_is_unknown(rig):
    rig.give(EnterLength(LENGTH + 50))
    assert not rig.dynamic["Q_APPCOND"]
    rig.run_to(rig.front + 55, kmh=20)
    assert rig.dynamic["Q_APPCOND"]


@pytest.mark.parametrize(("kmh", "length", "reason"), [(10, 60, "standstill"), (0, 5000, "cannot be 5000 m")])
def test_a_new_length_is_refused(rig, kmh, length, reason):
    rig.wait(0.2, kmh=kmh)
    rig.give(EnterLength(length))
    assert reason in rig.refusal()
    assert len(rig.sent(129)) == 1
