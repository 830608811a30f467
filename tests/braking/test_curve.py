import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rail_model.braking import BrakingCurve, Deceleration, SpeedSteps, ebi_position, ebi_speed, emergency_curve
from rail_model.profile import StepProfile
from rail_model.units import KMH

ONE = SpeedSteps([(0, 1.0)])


def tables(starts, values):
    return st.dictionaries(starts, values, min_size=1, max_size=5).map(lambda table: sorted(table.items()))


def decelerations(steepest):
    brake = tables(st.integers(0, 50), st.floats(0.4, 1.5)).map(SpeedSteps)
    gradient = tables(st.integers(-1000, 200), st.floats(-steepest, 0.3)).map(StepProfile)
    return st.builds(Deceleration, brake, gradient)


def test_arcs_change_with_speed_and_with_place():
    # Backwards from 1000 m: 1 m/s² to 10 m/s, 0.5 m/s² to 850 m and v² = 200, then 0.25 m/s².
    deceleration = Deceleration(SpeedSteps([(0, 1.0), (10, 0.5)]), StepProfile([(0, -0.25), (850, 0)]))
    curve = BrakingCurve(deceleration, 1000)
    assert [curve.position_at(speed) for speed in (0, 10, 12, 20)] == pytest.approx([1000, 950, 906, 450])
    assert [curve.speed_at(place) for place in (450, 850, 998, 1000, 2000)] == pytest.approx(
        [20, math.sqrt(200), 2, 0, 0]
    )


def test_bare_tables_with_a_change_of_model_and_an_adhesion_limit():
    models = [(500, ONE), (900, SpeedSteps([(0, 0.5)]))]
    limit = StepProfile([(0, math.inf), (700, 0.75), (800, math.inf)])
    ebd = emergency_curve(Deceleration(models, adhesion_limit=limit), 1000)
    assert [ebd.speed_at(place) ** 2 for place in (900, 800, 700, 400)] == pytest.approx([100, 300, 450, 1050])


def test_the_ebd_passes_a_speed_target_at_its_ceiling_ebi():
    ebd = emergency_curve(Deceleration(ONE), 1000, 36 * KMH)
    assert ebd.speed_at(1000) == pytest.approx(43.5 * KMH)
    assert ebd.foot == pytest.approx(1000 + ((43.5 * KMH) ** 2 - 100) / 2)
    assert (ebd.position_at(5), ebd.speed_at(5000)) == pytest.approx((ebd.foot, 10))


def downhill(deceleration_on_it, start=800):
    """A stop at 1000 m, and a downhill that ends at 950 m, where the curve is at 10 m/s."""
    gradient = StepProfile([(-5000, 0), (start, deceleration_on_it - 1), (950, 0)])
    return BrakingCurve(Deceleration(ONE, gradient), 1000)


def test_a_downhill_that_cancels_the_brakes_is_run_at_constant_speed():
    curve = downhill(0)
    assert (curve.speed_at(820), curve.position_at(10), curve.position_at(12)) == pytest.approx((10, 800, 778))


def test_a_downhill_that_beats_the_brakes_is_entered_slowly():
    curve = downhill(-0.25)
    assert curve.speed_at(800) == pytest.approx(5)
    assert curve.position_at(8) == pytest.approx(780.5)
    assert curve.position_at(8, front=820) == pytest.approx(780.5), "too fast already"
    assert curve.position_at(8, front=900) == pytest.approx(968), "slow enough for the rest of the slope"


def test_no_speed_is_slow_enough_for_a_long_steep_downhill():
    curve = downhill(-0.25, start=0)
    assert [curve.speed_at(place) for place in (0, 700, 750, 752)] == pytest.approx([0, 0, 0, 1])
    assert curve.position_at(10) == pytest.approx(-50)


def test_the_curve_follows_the_speed_above_which_the_brakes_fade():
    curve = BrakingCurve(Deceleration(SpeedSteps([(0, 1.0), (10, 0.25)]), StepProfile([(0, -0.5)])), 1000)
    assert (curve.speed_at(900), curve.speed_at(-9000)) == pytest.approx((10, 10))
    assert curve.position_at(11) < -100_000


@given(decelerations(steepest=0.8), st.floats(0, 30))
def test_the_curve_agrees_with_small_steps(deceleration, speed):
    curve, square, step = BrakingCurve(deceleration, 0, speed), speed**2, 0.25
    for index in range(2400):
        square = max(square + 2 * step * deceleration.at(math.sqrt(square), -(index + 0.5) * step), 0)
    assert curve.speed_at(-600) ** 2 == pytest.approx(square, abs=3, rel=0.01)


@given(decelerations(steepest=0.3), st.floats(0, 20), st.floats(3, 50), st.floats(-1, 1.2), st.floats(0, 5))
def test_ebi_speed_is_the_inverse_of_ebi_position(deceleration, target_speed, excess, acceleration, t_traction):
    ebd, speed = emergency_curve(deceleration, 0, target_speed), target_speed + excess
    motion = {"t_traction": t_traction, "t_berem": 2, "acceleration": acceleration, "v_delta0": 0.7}
    assert ebi_speed(ebd, ebi_position(ebd, speed, **motion), **motion) == pytest.approx(speed)
    assert ebd.speed_at(ebd.position_at(speed)) == pytest.approx(speed)
