import subprocess
import sys

import pytest

from ato_ob import states
from ato_ob.driving import Duty
from protocol.common import AtoState
from protocol.ss126 import UNDEFINED_ID, ConstraintType
from protocol.ss130 import AtoStatus, Mode
from protocol.ss139 import DirectionController, Lever
from tests.ato_ob.profiles import call, constraint, entry, stops


def test_the_nominal_scenario(rig):
    rig.depart().go_to(1300, stop=True)
    assert rig.told("ato_state", "state", "condition") == [
        ("CO", "1"),
        ("NA", "2"),
        ("AV", "3a"),
        ("RE", "4"),
        ("EG", "5"),
        ("AV", "6a"),
    ]
    assert (rig.driving.duty, rig.mode) == (Duty.HOLD, Mode.AD)


@pytest.mark.parametrize(
    ("start", "holding", "end"),
    [
        ("EG", "12 11 10 8 9b", "NP"),
        ("EG", "11 10 8 9b", "FA"),
        ("EG", "10 8 9b", "NA"),
        ("EG", "8 9b", "AV"),
        ("EG", "8 9a 9b", "NA"),
        ("RE", "7 5", "AV"),
        ("DE", "6b 3b", "NA"),
        ("CO", "2 3a 4", "RE"),
        ("FA", "2 3a 4 5", "FA"),
    ],
)
def test_priorities_and_consecutive_transitions(start, holding, end):
    assert states.settle(AtoState[start], holding.split())[0].name == end


def test_it_stays_in_configuration_without_valid_data(rig):
    rig.static = {"Q_TRAIN_DATA_VALID": 0}
    assert rig.run(5).state == "CO"
    assert not rig.ts.heard


@pytest.mark.parametrize(
    ("attribute", "value", "unmet"),
    [
        ("mode", Mode.OS, "etcs_conditions"),
        ("emergency_brake", True, "no_emergency_brake"),
        ("static", {"Q_OPERATIONAL_DATA_VALID": 0}, "data_valid"),
    ],
)
def test_a_lost_operational_condition_is_named(rig, attribute, value, unmet):
    setattr(rig.run(21), attribute, value)
    assert rig.run(1.5).transition == ("RE", "9a", "NA")
    assert rig.told("ato_state", "unmet")[-1] == [unmet]


@pytest.mark.parametrize(
    ("attribute", "value", "unmet"),
    [
        ("direction", DirectionController.NEUTRAL, "direction_forward"),
        ("authority", 419.0, "authority_clears_platform"),
        ("doors_closed", False, "doors_closed"),
        ("train_conditions", False, "train_conditions"),
        ("lever", Lever.BRAKE, "lever_not_in_brake"),
        ("lever", Lever.TRACTION, "no_traction_at_rest"),
    ],
)
def test_a_lost_engagement_condition_is_named(rig, attribute, value, unmet):
    rig.authority = 421.0  # the platform ends at 310 m, the train is 100 m long and stops 10 m short
    setattr(rig.run(21), attribute, value)
    assert rig.run(1).transition == ("RE", "7", "AV")
    assert rig.told("ato_state", "unmet")[-1] == [unmet]


def test_away_from_a_platform_the_authority_need_only_allow_moving(rig):
    rig.run(1).go_to(700, stop=True).authority = 750
    assert rig.run(1).state == "RE"
    rig.driving.may_move = False
    assert rig.run(1).state == "AV"


def test_it_does_not_engage_too_close_to_a_stop(rig):
    assert rig.run(1).go_to(1240).state == "RE"
    assert rig.go_to(1270).state == "AV"


def test_engaging_needs_both_the_press_and_mode_ad(rig):
    rig.run(21).mode = Mode.AD
    assert rig.run(2).state == "RE"
    rig.mode = Mode.FS
    rig.presses[0] += 1
    assert rig.run(2).state == "RE"
    rig.mode = Mode.AD
    assert rig.run(1).state == "RE"
    assert rig.press("engage").state == "EG"


def test_the_engage_counter_may_wrap(rig):
    rig.presses[0] = 255
    assert rig.depart().state == "EG"


def test_the_drivers_brake_disengages_and_ad_is_asked_for_again_only_after_etcs_has_left_it(engaged):
    engaged.etcs_obeys, engaged.lever = False, Lever.BRAKE
    assert engaged.run(0.2).transition == ("EG", "8", "AV")
    engaged.lever = Lever.ZERO
    assert (engaged.run(1).state, engaged.sent[0][-1]["Q_AD_MODE_REQUEST"]) == ("RE", 0)
    assert engaged.driving.duty is Duty.ADVISE
    engaged.mode = Mode.FS
    assert engaged.run(0.5).sent[0][-1]["Q_AD_MODE_REQUEST"] == 1


def test_traction_by_the_driver_only_sounds_a_warning(engaged):
    engaged.lever = Lever.TRACTION
    assert (engaged.run(0.5).state, engaged.display["Q_WARNINGSOUND"]) == ("EG", 1)
    engaged.lever = Lever.ZERO
    assert engaged.run(0.5).display["Q_WARNINGSOUND"] == 0


def test_engaging_under_traction_gives_five_seconds_before_the_warning(rig):
    rig.run(1).go_to(500).lever = Lever.TRACTION
    assert rig.press("engage").run(4).display["Q_WARNINGSOUND"] == 0
    assert rig.run(1.5).display["Q_WARNINGSOUND"] == 1


def test_etcs_leaving_ad_ends_automatic_driving(engaged):
    engaged.mode = Mode.OS
    assert engaged.run(0.5).transition == ("EG", "10", "NA")


def test_disengaging_coasts_for_five_seconds_and_then_brakes_to_rest(engaged):
    engaged.train_conditions = False
    assert engaged.run(4.9).transition == ("EG", "9b", "DE")
    assert engaged.driving.duty is Duty.DRIVE_WITHOUT_TRACTION
    assert (engaged.display["M_ATOSTATUS"], engaged.display["Q_WARNINGSOUND"]) == (AtoStatus.DISENGAGING, 1)
    assert engaged.run(0.5).driving.duty is Duty.FULL_SERVICE_BRAKE
    engaged.train_conditions = True
    assert engaged.run(1).state == "DE"
    engaged.speed, engaged.driving.held = 0.0, False
    assert (engaged.run(1).state, engaged.driving.duty) == ("DE", Duty.HOLD)
    engaged.driving.held = True
    assert engaged.run(0.5).told("ato_state", "condition")[-1].startswith("6b")


def test_conditions_recovered_within_five_seconds_engage_again(engaged):
    engaged.emergency_brake = True
    engaged.run(4).emergency_brake = False
    assert engaged.run(0.2).transition == ("DE", "3b", "EG")


def test_an_inhibition_zone_holds_from_the_front_to_the_rear(rig):
    zone = constraint(ConstraintType.ATO_INHIBITED, 600, 700)
    rig.ts.journey = [entry(1, call(1), constraints=[zone]), *stops(2)]
    assert [rig.run(1).go_to(front).state for front in (590, 610, 790, 810)] == ["RE", "NA", "NA", "RE"]


def test_the_end_of_the_journey_waits_for_the_holding_brake_and_opens_the_doors(rig):
    rig.ts.journey = stops(1, 2)
    rig.depart().driving.held = False
    assert rig.go_to(1300, stop=True).state == "EG"
    assert rig.door_commands == {"Lrel", "LOp"}
    rig.driving.held = True
    assert rig.run(0.5).transition == ("EG", "6a, 9a", "NA")


@pytest.mark.parametrize(("packet", "timeout"), [(5, 3), (6, 1), (7, 1), (11, 1), (32, 1)])
def test_a_silent_neighbour_is_a_failure_until_power_off(engaged, packet, timeout):
    engaged.tell(packet)
    engaged.silent.add(packet)
    assert engaged.run(timeout).state == "EG"
    assert engaged.run(0.5).transition == ("EG", "11", "FA")
    assert engaged.told("ato_state", "unmet")[-1] == ["train_connection" if packet == 32 else "etcs_connection"]
    assert (engaged.display["M_ATOSTATUS"], engaged.display["Q_WARNINGSOUND"]) == (AtoStatus.FAILURE, 1)
    assert (engaged.ts.report["M_ATO_State"], engaged.sent[0][-1]["Q_AD_MODE_REQUEST"]) == (AtoState.FA, 0)
    engaged.silent.clear()
    assert (engaged.run(6).state, engaged.display["Q_WARNINGSOUND"]) == ("FA", 0)
    assert (engaged.ts.report["position"]["NID_SP"], engaged.ts.report["estimates"]) == (UNDEFINED_ID, [])
    engaged.switch(on=False)
    assert (engaged.transition, engaged.ato.deadline_ms) == (("FA", "12", "NP"), None)
    engaged.switch(on=True)
    assert engaged.run(2).state == "RE"


def test_silence_in_configuration_is_no_failure(rig):
    rig.silent = {5, 6, 7, 11}
    assert rig.run(10).state == "CO"


def test_importing_the_package_does_not_load_the_compiler():
    code = "import sys, ato_ob; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
