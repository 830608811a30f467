"""Speed and distance monitoring. The expected places are worked by hand from SUBSET-026 3.13."""

import pytest

from rail_model.brake_data import LambdaBrakes, ReducedBrakes
from rail_model.braking import Braking
from rail_model.messages.vehicle import EtcsCommands
from rail_model.units import GRAVITY, KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import BRAKES, LENGTH, Rig, counter

DOUBT = 12
"""Q_NVLOCACC, as the rig's odometer is exact."""
EXACT = {"q_nvinhsmicperm": True}


def service(rig):
    return lambda: rig.commands.service_brake


def emergency(rig):
    return lambda: rig.commands.emergency_brake


@pytest.mark.parametrize(
    ("kmh", "commands"),
    [
        (105.4, EtcsCommands()),
        (105.6, EtcsCommands(service_brake=True)),
        (107.4, EtcsCommands(service_brake=True)),
        (107.6, EtcsCommands(emergency_brake=True)),
    ],
)
def test_ceiling_margins(kmh, commands):
    rig = Rig().start()
    rig.wait(0.1, kmh)
    assert rig.commands == commands
    assert rig.causes() == ["ceiling-speed"] * (commands != EtcsCommands())


def test_the_service_brake_is_revoked_at_the_permitted_speed():
    rig = Rig().start()
    braked = [rig.wait(0.1, kmh) or rig.commands.service_brake for kmh in (106, 100.1, 99.9)]
    assert braked == [True, True, False]


@pytest.mark.parametrize("q_nvemrrls", [False, True])
def test_the_emergency_brake_is_revoked_as_the_national_value_says(q_nvemrrls):
    rig = Rig(q_nvemrrls=q_nvemrrls).start()
    braked = [rig.wait(0.1, kmh) or rig.commands.emergency_brake for kmh in (110, 99, 0)]
    assert braked == [True, not q_nvemrrls, False]


def test_the_limits_before_a_supervised_location():
    # At 20 m/s: EBD 200 m, then 50 m each to EBI and SBI, and 40 m to W.
    rig = Rig(**EXACT).start(2000)
    places = [
        rig.run_until(happened, kmh=72) + DOUBT
        for happened in (lambda: rig.commands.traction_cut_off, service(rig), emergency(rig))
    ]
    assert places == pytest.approx([1661, 1701, 1751], abs=1.01)
    assert rig.causes() == ["target-speed"] * 2


def test_an_eoa_with_a_long_overlap_is_met_by_the_service_brake_and_the_estimated_front():
    rig = Rig(**EXACT).start(2000, svl=300)
    assert rig.run_until(service(rig), kmh=72) == pytest.approx(1751, abs=1.01)


def test_the_emergency_brake_stands_in_for_a_service_brake_that_may_not_be_used():
    rig = Rig(q_nvsbtsmperm=False, **EXACT).start(2000, svl=300)
    assert rig.run_until(emergency(rig), kmh=72) == pytest.approx(1801, abs=1.01)
    rig.wait(0.1, kmh=20)
    assert rig.commands == EtcsCommands()


def test_a_train_without_a_service_brake_interface_gets_the_emergency_brake():
    rig = Rig(brakes=BRAKES.revised(service_brake_interface=False)).start()
    rig.wait(0.1, kmh=106)
    assert rig.commands == EtcsCommands(emergency_brake=True)


def test_in_ad_the_sbi_of_a_target_does_not_brake_but_the_ebi_does():
    rig = Rig(**EXACT).start(2000).engage()
    assert rig.run_until(lambda: rig.mode != "AD", kmh=72) + DOUBT == pytest.approx(1751, abs=1.01)
    assert rig.transition == ("AD", "FS", 24)
    assert rig.reported("etcs_intervention")[0]["brake"] == "emergency"


def test_in_ad_the_ceiling_sbi_brakes():
    rig = Rig().start().engage()
    rig.wait(0.1, kmh=106)
    assert (rig.transition, rig.commands) == (("AD", "FS", 24), EtcsCommands(service_brake=True))


def test_the_display_follows_the_curve_to_a_target():
    rig = Rig(**EXACT).start(2000)
    rig.run_to(1300, kmh=72)
    assert (rig.display.permitted_speed, rig.display.target_speed) == (pytest.approx(100 * KMH), None)
    rig.run_until(lambda: rig.display.permitted_speed <= 20, kmh=72)
    assert rig.front + DOUBT == pytest.approx(1625, abs=5)  # P is 4 s before the SBI
    assert rig.display.target_speed == 0
    assert rig.display.target_distance == pytest.approx(2000 - DOUBT - rig.front)
    assert rig.display.authority_distance == pytest.approx(2000 - rig.front)
    speed = rig.display.intervention_speed
    assert speed**2 / 2 + 2.5 * speed == pytest.approx(2000 - DOUBT - rig.front)


def test_a_reduction_is_a_target_and_holds_until_the_rear_has_left():
    rig = Rig(**EXACT).start(limits={0: 100, 1500: 40, 1600: 100})
    ebd = (20**2 - (47.5 * KMH) ** 2) / 2
    assert rig.run_until(emergency(rig), kmh=72) + DOUBT == pytest.approx(1500 - ebd - 50 + 1, abs=1.01)
    rig.stop()
    rig.run_to(1500, kmh=36)
    raised_at = rig.run_until(lambda: rig.display.permitted_speed > 41 * KMH, kmh=36)
    assert raised_at - DOUBT == pytest.approx(1600 + LENGTH + 2.5, abs=2.6)


def test_a_second_reduction_is_supervised_once_a_lower_one_is_passed():
    rig = Rig().start(limits={0: 100, 500: 20, 510: 100, 1500: 40})
    rig.run_to(700, kmh=20)
    assert rig.run_until(service(rig), kmh=90) < 1300


def test_restrictions_are_independent_and_revoked_by_identity():
    rig = Rig().start(5000, p.tsr(130, 0, 900, 30), p.tsr(131, 0, 900, 50), p.tsr(255, 0, 900, 70))
    shown = [rig.shown().permitted_speed]
    for nid in 130, 131, 255:
        rig.radio(24, p.packet(66, NID_TSR=nid))
        shown.append(rig.shown().permitted_speed)
    assert shown == pytest.approx([kmh * KMH for kmh in (30, 50, 70, 70)])


@pytest.mark.parametrize(
    ("categories", "kmh"),
    [
        ([{"Q_DIFF": 0, "NC_CDDIFF": 1, "V_DIFF": 22}, {"Q_DIFF": 0, "NC_CDDIFF": 3, "V_DIFF": 26}], 110),
        ([{"Q_DIFF": 1, "NC_DIFF": 2, "V_DIFF": 24}], 120),
        ([{"Q_DIFF": 2, "NC_DIFF": 2, "V_DIFF": 24}], 100),
        ([{"Q_DIFF": 2, "NC_DIFF": 0, "V_DIFF": 10}], 100),
    ],
)
def test_the_speed_of_the_train_category_applies(categories, kmh):
    rig = Rig().start()
    rig.radio(24, p.speeds({0: 100}, 6000, categories=categories))
    assert rig.shown().permitted_speed == pytest.approx(kmh * KMH)


@pytest.mark.parametrize(
    ("packet", "deceleration"),
    [
        (p.gradients({0: -20}, 3000), 1 - GRAVITY * 0.02 / 1.02),
        (p.adhesion(1000, 1500), 0.7),
        (p.condition(6, 1000, 1500), 0.8),
        (p.condition(8, 1000, 1500), 1.0),
    ],
)
def test_gradient_adhesion_and_inhibited_brakes_move_the_ebi(packet, deceleration):
    brakes = BRAKES.revised(reduced=[ReducedBrakes(without={"regenerative"}, emergency_deceleration=1.0)])
    rig = Rig(brakes=brakes, **EXACT).start(2000)
    rig.radio(24, packet)
    rig.wait(0.1, kmh=72)
    assert rig.dynamic["N_LOC_EBI"] == pytest.approx(counter(2000 - 200 / deceleration - 50), abs=1)


def test_the_driver_sets_slippery_rail_only_where_allowed():
    rig = Rig().start()
    rig.press("slippery-rail")
    assert (rig.dynamic["M_ADHESION_DRIVER"], rig.dynamic["A_MAXREDADH"]) == (1, 0xFFFF)
    rig.radio(24, p.national_values(Q_NVDRIVER_ADHES=1))
    rig.press("slippery-rail")
    assert (rig.dynamic["M_ADHESION_DRIVER"], rig.dynamic["A_MAXREDADH"]) == (0, 700)
    rig.radio(24, p.national_values())
    assert (rig.dynamic["M_ADHESION_DRIVER"], rig.dynamic["A_MAXREDADH"]) == (1, 0xFFFF)


@pytest.mark.parametrize(("release", "kmh"), [(15, 15), (p.NATIONAL, 40)])
def test_the_release_speed_lets_the_train_reach_its_eoa_and_no_faster(release, kmh):
    rig = Rig().start(600, svl=100, release=release)
    rig.run_to(595, kmh - 0.5)
    assert (rig.causes(), rig.display.release_speed) == ([], pytest.approx(kmh * KMH))
    rig.wait(0.1, kmh + 0.5)
    assert (rig.causes(), rig.commands.emergency_brake) == (["release-speed"], True)


def test_the_release_speed_calculated_on_board():
    # The trip comes 2 × 12 + 10 + 60 m beyond the EoA, which leaves 106 m: v²/2 + 2.5 v.
    speed = Rig(**EXACT).start(600, svl=200, release=p.ON_BOARD).dynamic["V_RELEASE_ATO"] / 100
    assert speed**2 / 2 + 2.5 * speed == pytest.approx(106, abs=0.2)


@pytest.mark.parametrize("automatic", [False, True])
def test_the_min_safe_front_trips_at_the_eoa_whoever_drives(automatic):
    rig = Rig().start(600, svl=100, release=20)
    if automatic:
        rig.engage()
    assert rig.run_until(emergency(rig), kmh=18) - DOUBT == pytest.approx(600.5, abs=0.5)
    assert rig.transition == ("AD" if automatic else "FS", "TR", 16)
    assert not rig.commands.automatic_driving


def test_a_linked_group_at_the_eoa_trips_before_the_min_safe_front_gets_there():
    rig = Rig().start(600, p.linking({2: 598}), svl=100, release=20)
    rig.lay_group(2, 598, nominal=True)
    rig.run_until(emergency(rig), kmh=18)
    assert rig.transition == ("FS", "TR", 11)


def test_a_limit_of_authority_is_approached_at_its_speed_and_trips_when_passed():
    rig = Rig().start(1000, speed=60)
    assert (rig.dynamic["V_EOALOA"], rig.dynamic["N_LOC_SVL"]) == (1666, 2**31 - 1)
    assert rig.run_until(emergency(rig), kmh=60) > 1000
    assert rig.causes() == ["trip"]


@pytest.mark.parametrize("automatic", [False, True])
@pytest.mark.parametrize(
    ("brakes", "per_mille", "overlap", "error"),
    [
        (BRAKES, 0, 0, -0.015),
        (BRAKES, -25, 0, -0.015),
        (BRAKES, -12, 100, 0.015),
        (BRAKES.revised(traction_cut_off_interface=False), 10, 200, -0.015),
        (LambdaBrakes(brake_percentage=100), -25, 0, -0.015),
        (LambdaBrakes(brake_percentage=100), 0, 200, 0.015),
    ],
)
def test_full_traction_and_the_weakest_safe_brake_never_pass_the_svl(brakes, per_mille, overlap, error, automatic):
    """The service brake does nothing. Where there is an overlap, the driver sets off again until tripped."""
    rig = Rig(brakes=brakes, scale=1 + error, tolerance=0.015)
    rig.start(1200, slopes={0: per_mille}, svl=overlap, release=p.ON_BOARD)
    if automatic:
        rig.engage()
    model = Braking(brakes, LENGTH, max_speed=160 * KMH)
    slope, braked_for = -GRAVITY * per_mille / 1000 / (1.02 if per_mille < 0 else 1.15), 0.0
    for _ in range(3000):
        braked_for = braked_for + 0.1 if rig.commands.emergency_brake else 0.0
        if braked_for >= model.times().t_be_react:
            ramp = (braked_for - model.times().t_be_react) / (2 * (model.times().t_be - model.times().t_be_react))
            rig.acceleration = slope - min(ramp, 1) * model.safe.at(rig.speed, 0)
        else:
            rig.acceleration = slope + (0.0 if rig.commands.traction_cut_off or braked_for else 0.6)
        rig.speed = max(rig.speed + rig.acceleration / 10, 0.0)
        rig.step()
        if not rig.speed and (rig.mode == "TR" or not overlap):
            break
    assert (rig.speed, rig.mode) == (0, "TR" if overlap else "FS")
    assert 1000 < rig.front <= 1200 + overlap
