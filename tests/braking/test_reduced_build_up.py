"""A.3.12. The plain train's brakes rise from 1 s to 4 s, which takes off 1.5 m/s."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rail_model.braking import Target, TargetKind, Track
from rail_model.braking.build_up import reduced_emergency_time
from rail_model.profile import StepProfile
from tests.braking.trains import EOA, PLAIN, SVL, braking

# From 1 m/s the ramp stops the train √6 s after it starts, and 1 m + ⅔·√6 m from the command.
SAME_SPEED = 1 + math.sqrt(6) / 2
RAMP_WAY = 1 + 2 / 3 * math.sqrt(6)
# From ⅙ m/s it takes 2 s and 5/18 m; a step needs 19/12 s for that way, and only 1.5 s for that speed.


def t_bs(curves, speed, **where):
    return (curves.curve.position_at(speed) - curves.limits(speed, **where).sbi) / speed


@pytest.mark.parametrize(("speed", "time"), [(20, 2.5), (1.5, 2.5), (1, SAME_SPEED), (1 / 6, 19 / 12)])
def test_the_build_up_time_shrinks_near_standstill(speed, time):
    limits = braking().curves(SVL).limits(speed)
    assert (limits.ebi, limits.sbi) == pytest.approx((1000 - speed**2 / 2 - speed * time, limits.ebi - speed * time))
    assert limits.reduced == (time < 2.5)


def test_at_the_target_speed_only_the_reaction_time_is_left():
    curves = braking().curves(Target(TargetKind.LOA, 1000, 10))
    assert curves.limits(10)[:2] == pytest.approx((curves.curve.foot - 10, curves.curve.foot - 20))


def test_the_reduction_can_be_left_out():
    assert t_bs(braking(reduce_build_up=False).curves(EOA), 1) == pytest.approx(2.5)


def test_feedback_replaces_the_reduction_for_the_service_brake():
    assert t_bs(braking(PLAIN.revised(service_brake_feedback=True), q_nvsbfbperm=True).curves(EOA), 1) == pytest.approx(
        2.5
    )


def test_an_uphill_ahead_of_the_train_limits_the_reduction():
    track = Track(StepProfile([(0, 0.5 / 9.81), (500, 0)]))
    curves = braking(PLAIN.revised(rotating_mass=0), track).curves(EOA)
    assert t_bs(curves, 1, front=400) == pytest.approx(RAMP_WAY - 1 / 3)
    assert t_bs(curves, 1, front=600) == pytest.approx(SAME_SPEED)


def test_slippery_rail_ahead_flattens_the_ramp():
    curves = braking(track=Track(slippery=[(100, 200)]), a_nvmaxredadh2=0.5).curves(SVL)
    assert curves.limits(1, front=0).ebi == pytest.approx(999.5 - 2.5)
    assert curves.limits(1, front=400).ebi == pytest.approx(999.5 - SAME_SPEED)


def test_a_brake_without_a_ramp_is_not_reduced():
    assert t_bs(braking(PLAIN.revised(service_reaction_time=2.5)).curves(EOA), 0.1) == pytest.approx(2.5)


def way_to(target_speed, speed, acceleration_at, start):
    """Integrate in small steps until the speed is down to the target, at a time after `start`."""
    time, way, step = 0.0, 0.0, 0.002
    while speed > target_speed or time < start:
        gain = acceleration_at(time + step / 2) * step
        time, way, speed = time + step, way + (speed + gain / 2) * step, speed + gain
    return way, time


@given(st.sampled_from([0, 8]), st.floats(0.1, 1.5), st.floats(0, 0.6), st.floats(2, 4), st.floats(0, 1))
def test_the_step_matches_an_integration_of_the_ramp(target_speed, excess, acceleration, a_step, t_traction):
    brakes = PLAIN.revised(
        emergency_build_up_time=6,
        emergency_reaction_time=1,
        traction_cut_off_time=t_traction,
        traction_cut_off_interface=False,
    )
    speed = target_speed + excess

    def unbraked(time):
        return acceleration if time < t_traction else min(acceleration, 0.4)

    def step_way(start):
        return way_to(target_speed, speed, lambda time: unbraked(time) if time < start else -a_step, start)[0]

    ramp_way, ramp_time = way_to(target_speed, speed, lambda time: unbraked(time) - 0.2 * max(time - 1, 0), 1)
    reduced = reduced_emergency_time(braking(brakes).times(), speed, acceleration, target_speed, 2, a_step)
    same_speed = (1 + ramp_time) / 2
    assert same_speed - 0.01 < reduced <= 6
    if reduced < 6:
        assert step_way(reduced) > ramp_way - 0.1
    if reduced > same_speed + 0.01:
        assert step_way(reduced) < ramp_way + 0.1
