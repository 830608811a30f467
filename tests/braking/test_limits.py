"""Supervision limits, against values worked from the clauses."""

import doctest
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rail_model.braking
from rail_model.braking import (
    Target,
    TargetKind,
    Track,
    dv_ebi,
    dv_sbi,
    dv_warning,
    ebi_position,
    emergency_curve,
    speed_inaccuracy,
)
from rail_model.profile import StepProfile
from rail_model.units import KMH
from tests.braking.trains import EOA, PLAIN, SVL, braking

TO_36_KMH = Target(TargetKind.MRSP, 1000, 10)
EBD_AT_10 = 1000 + ((43.5 * KMH) ** 2 - 100) / 2
GUIDED = PLAIN.revised(normal_service_deceleration=0.25)


def test_the_package_docstring_is_true():
    outcome = doctest.testmod(rail_model.braking)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize(
    ("ceiling", "margins"),
    [(40, (4, 5.5, 7.5)), (125, (4.5, 6.175, 8.625)), (160, (5, 7.75, 11.25)), (300, (5, 10, 15))],
)
def test_ceiling_margins(ceiling, margins):
    assert [margin(ceiling * KMH) / KMH for margin in (dv_warning, dv_sbi, dv_ebi)] == pytest.approx(margins)


def test_speed_inaccuracy():
    assert [speed_inaccuracy(speed * KMH) / KMH for speed in (0, 30, 265, 500)] == pytest.approx([2, 2, 7, 12])


def test_an_eoa_has_no_ebi_and_ignores_acceleration_and_inaccuracy():
    limits = braking(q_nvinhsmicperm=False).curves(EOA).limits(20, acceleration=1)
    assert limits[:5] == pytest.approx((math.inf, 750, 710, 670, 490))


@pytest.mark.parametrize("kind", [TargetKind.SVL, TargetKind.SR_DISTANCE])
def test_acceleration_and_inaccuracy_are_compensated(kind):
    # 21 m/s, then 1 s at 0.6 m/s² and 1.5 s at 0.4 m/s²: V_bec = 22.2 m/s, D_bec = 21.3 m + 32.85 m.
    train = braking(PLAIN.revised(traction_cut_off_interface=False), q_nvinhsmicperm=False)
    limits = train.curves(Target(kind, 1000)).limits(20, acceleration=0.6, v_ura=1)
    assert (limits.ebi, limits.sbi) == pytest.approx((1000 - 246.42 - 54.15, 1000 - 246.42 - 54.15 - 50))


def test_braking_earns_no_credit():
    curves = braking().curves(SVL)
    assert curves.limits(20, acceleration=-1) == curves.limits(20)


@pytest.mark.parametrize(
    ("interface", "service_brake", "t_traction", "t_berem"),
    [(True, True, 1.5, 1), (True, False, 4, 0), (False, True, 6, 0)],
)
def test_traction_is_cut_at_the_warning(interface, service_brake, t_traction, t_berem):
    brakes = PLAIN.revised(traction_cut_off_time=6, traction_cut_off_interface=interface)
    train = braking(brakes, q_nvsbtsmperm=service_brake)
    assert (train.times().t_traction, train.times().t_berem) == (t_traction, t_berem)
    limits = train.curves(SVL).limits(20)
    assert (limits.ebi, limits.ebi - limits.sbi) == pytest.approx(
        (800 - 20 * (t_traction + t_berem), 50 * service_brake)
    )


@pytest.mark.parametrize(("feedback", "t_indication"), [(False, 12), (True, 9)])
def test_indication_time(feedback, t_indication):
    brakes = PLAIN.revised(service_build_up_time=10, service_brake_feedback=True)
    limits = braking(brakes, q_nvsbfbperm=feedback).curves(SVL).limits(20)
    assert (limits.ebi - limits.sbi, limits.permitted - limits.indication) == pytest.approx((200, 20 * t_indication))


def test_with_feedback_the_sbi_stays_two_seconds_before_the_ebi():
    brakes = PLAIN.revised(service_build_up_time=1, service_brake_feedback=True)
    limits = braking(brakes, q_nvsbfbperm=True).curves(SVL).limits(20)
    assert limits.ebi - limits.sbi == pytest.approx(40)


def test_guidance_needs_permission_and_a_model():
    assert braking(GUIDED, q_nvguiperm=True).curves(EOA).limits(20)[1:5] == pytest.approx((750, 710, 200, 20))
    assert braking(GUIDED).curves(EOA).limits(20).permitted == pytest.approx(670)
    assert braking(q_nvguiperm=True).curves(EOA).limits(20).permitted == pytest.approx(670)


@pytest.mark.parametrize(("reduce", "seconds"), [(True, 1 + 1 + 4), (False, 2.5 + 2.5 + 4)])
def test_guidance_to_a_speed_ends_where_the_permitted_speed_reaches_it(reduce, seconds):
    curves = braking(GUIDED, q_nvguiperm=True, reduce_build_up=reduce).curves(TO_36_KMH)
    assert curves.permitted_foot == pytest.approx(EBD_AT_10 - 10 * seconds)
    assert curves.limits(20).permitted == pytest.approx(curves.permitted_foot - 600)


def test_the_permitted_speed_is_reached_by_the_target_at_the_latest():
    curves = braking(PLAIN.revised(emergency_deceleration=0.25)).curves(TO_36_KMH)
    assert (curves.permitted_foot, curves.limits(10).permitted) == (1000, 1000)


def test_below_the_target_speed_the_ebi_is_that_of_the_target_speed():
    assert braking(reduce_build_up=False).curves(TO_36_KMH).limits(5).ebi == pytest.approx(EBD_AT_10 - 25)


def test_a_stop_has_no_speed():
    with pytest.raises(ValueError, match="has no speed"):
        braking().curves(Target(TargetKind.EOA, 1000, 10))


def test_displayed_speeds_far_from_the_limit_and_beyond_the_target():
    eoa, slower = braking().curves(EOA), braking().curves(TO_36_KMH)
    assert eoa.speeds(500, eoa.limits(20)) == pytest.approx((math.sqrt(740), 30))
    assert eoa.speeds(990, eoa.limits(20)) == (0, 0)
    assert slower.speeds(1100, slower.limits(20)) == pytest.approx((10, 41.5 * KMH))


@given(st.sampled_from([EOA, SVL, TO_36_KMH]), st.booleans(), st.floats(12, 60), st.floats(-1, 1))
def test_at_a_limit_its_displayed_speed_is_the_speed_of_the_train(target, guided, speed, acceleration):
    track = Track(StepProfile([(0, 0.01), (400, -0.01), (800, 0)]))
    curves = braking(GUIDED, track, q_nvguiperm=guided, q_nvinhsmicperm=False).curves(target)
    limits = curves.limits(speed, acceleration)
    assert curves.speeds(limits.permitted, limits).permitted == pytest.approx(speed)
    assert curves.speeds(limits.sbi, limits).sbi == pytest.approx(speed)


@given(st.sampled_from([SVL, TO_36_KMH]), st.floats(0, 60), st.floats(-1, 1))
def test_the_ebi_predicted_from_subset_130_values_is_never_later_than_the_real_one(target, speed, acceleration):
    train = braking(track=Track(StepProfile([(0, -0.02), (900, 0.01)]), [(500, 700)]), q_nvinhsmicperm=False)
    received = rail_model.braking.Deceleration(train.a_brake_safe, train.a_gradient, train.a_maxredadh)
    times = train.times(target.speed)
    predicted = ebi_position(
        emergency_curve(received, target.position, target.speed),
        speed,
        t_traction=times.t_traction,
        t_berem=times.t_berem,
        acceleration=acceleration,
        v_delta0=train.v_delta0(speed),
    )
    real = train.curves(target).limits(speed, acceleration)
    assert predicted <= real.ebi + 1e-9 if real.reduced else predicted == pytest.approx(real.ebi)
