"""Brake models and decelerations, against values worked from the clauses."""

import math

import pytest

from rail_model.brake_data import LambdaBrakes, SpecialBrake
from rail_model.braking import Braking, SpeedSteps, Track, brake_model
from rail_model.national_values import NationalValues
from rail_model.profile import StepProfile
from rail_model.units import KMH
from tests.braking.trains import PLAIN, braking

LAMBDA_100 = LambdaBrakes(brake_percentage=100)


def test_a_step_holds_up_to_and_including_the_next_speed():
    steps = SpeedSteps([(0, 1.0), (10, 2.0)])
    assert [steps(0), steps(10), steps(10.001), steps(999)] == [1, 1, 2, 2]


def test_every_polynomial_of_the_conversion_model():
    # λ = 50: V_lim = 89.9 km/h, so all six steps of A.3.7 are there.
    model = brake_model(LambdaBrakes(brake_percentage=50), 100)
    found = [model.emergency(speed * KMH) for speed in (89, 90, 110, 130, 160, 190)]
    assert found == pytest.approx([0.451, 0.37605, 0.409775, 0.328475, 0.318125, 0.31345375])


def test_service_brake_percentage_is_capped_at_135():
    model = brake_model(LambdaBrakes(brake_percentage=250), 100)
    assert (model.emergency(0), model.service(0)) == pytest.approx((1.951, 1.0885))


@pytest.mark.parametrize(
    ("position", "length", "emergency", "service"),
    [
        ("passenger-p", 100, (1.42, 5.02), (1.06, 4.6)),
        ("freight-p", 100, (2.99, 5.02), (2.07, 5.77)),
        ("freight-p", 900, (2.99, 16.07), (2.07, 27.93)),
        ("freight-p", 1000, (2.99, 18.6), (2.07, 31.7)),
        ("freight-g", 100, (9.3, 12.05), (5.7, 14.08)),
        ("freight-g", 1500, (9.3, 30.35), (5.7, 55.8)),
    ],
)
def test_times_of_the_conversion_model(position, length, emergency, service):
    model = brake_model(LAMBDA_100.revised(position=position), length)
    assert (model.emergency_reaction_time, model.emergency_build_up_time) == pytest.approx(emergency)
    assert (model.service_reaction_time, model.service_build_up_time) == pytest.approx(service)


@pytest.mark.parametrize(
    ("position", "length", "speed", "cause"),
    [("passenger-p", 901, 200, "900 m"), ("freight-g", 1501, 100, "1500 m"), ("passenger-p", 900, 205, "200 km/h")],
)
def test_validity_of_the_conversion_model(position, length, speed, cause):
    with pytest.raises(ValueError, match=f"only up to {cause}"):
        brake_model(LAMBDA_100.revised(position=position), length, speed * KMH)


@pytest.mark.parametrize(("level", "k_dry"), [(0, 0.9), (4, 0.9), (5, 0.7), (9, 0.7)])
def test_confidence_level_and_available_adhesion(level, k_dry):
    brakes = PLAIN.revised(k_dry=[{"level": 4, "factor": 0.9}, {"level": 9, "factor": 0.7}], k_wet=0.8)
    assert braking(brakes, m_nvebcl=level, m_nvavadh=0.25).safe.at(10, 0) == pytest.approx(1.25 * k_dry * 0.85)


def test_default_integrated_factors_apply_to_the_emergency_brake_alone():
    train = braking(LAMBDA_100)
    assert (train.safe.at(10, 0), train.expected.at(10, 0)) == pytest.approx((0.826 * 0.7 * 0.9, 0.826))
    stop, slow = train.times(0), train.times(10)
    assert (stop.t_be_react, stop.t_be, stop.t_bs) == pytest.approx((1.42 * 1.1, 5.02 * 1.1, 4.6))
    assert (slow.t_be_react, slow.t_be, slow.t_bs) == pytest.approx((1.42 * 1.1, 5.02 * 1.1 * 1.2, 4.6 * 1.2))


@pytest.mark.parametrize(("pivots", "kv"), [((0.85, 1.0), 1.0), ((0.5, 0.8), 0.6), ((0.8, 0.9), 1 - 0.26 * 0.4)])
def test_kv_int_of_a_passenger_train_depends_on_its_highest_deceleration(pivots, kv):
    train = braking(
        LAMBDA_100,
        m_nvkvint_passenger=[{"value": 1.0, "value_b": 0.6}],
        m_nvkvint_freight=0.1,
        a_nvp12=pivots[0],
        a_nvp23=pivots[1],
        m_nvkrint=[{"value": 1.0}, {"above": 100, "value": 0.5}],
    )
    assert train.safe.at(10, 0) == pytest.approx(0.826 * kv)


def test_highest_deceleration_counts_only_up_to_the_speed_of_the_train():
    # λ = 90 gives 0.751 m/s², but 0.7548 m/s² between 115.6 and 120 km/h.
    national = NationalValues(
        m_nvkvint_passenger=[{"value": 1.0, "value_b": 0.5}], a_nvp12=0.752, a_nvp23=0.753, m_nvkrint=1
    )
    slow, fast = (Braking(LambdaBrakes(brake_percentage=90), 100, national, max_speed=top * KMH) for top in (100, 160))
    assert (slow.safe.at(0, 0), fast.safe.at(0, 0)) == pytest.approx((0.751, 0.751 / 2))


def test_the_lowest_gradient_under_the_train_counts():
    gradient = StepProfile([(0, 0), (1000, -0.018), (1030, -0.008), (1200, 0.007)])
    a_gradient = braking(track=Track(gradient)).a_gradient
    assert a_gradient.starts[1:] == [1000, 1130, 1300]
    assert a_gradient.values == pytest.approx([0, -0.17312, -0.07694, 0.05971], abs=1e-5)


def test_a_known_rotating_mass_applies_uphill_and_downhill():
    track = Track(StepProfile([(0, 0.011), (500, -0.011)]))
    assert braking(PLAIN.revised(rotating_mass=0.1), track).a_gradient.values == pytest.approx([0.0981, -0.0981])


def test_reduced_adhesion_lasts_until_the_rear_has_left_and_spares_the_service_brake():
    train = braking(track=Track(StepProfile([(0, -0.0102)]), slippery=[(200, 300)]))
    assert [train.safe.at(10, place) + 0.0981 for place in (199, 200, 399, 400)] == pytest.approx([1, 0.7, 0.7, 1])
    assert train.expected.at(10, 250) == pytest.approx(1 - 0.0981)


@pytest.mark.parametrize(
    ("change", "limit"), [({"adhesion_independent_brakes": True}, 0.9), ({}, 0.6), ({"position": "freight-p"}, 1.0)]
)
def test_each_kind_of_train_has_its_own_adhesion_limit(change, limit):
    national = {"a_nvmaxredadh1": 0.9, "a_nvmaxredadh2": 0.6, "a_nvmaxredadh3": None}
    assert braking(PLAIN.revised(**change), Track(slippery_everywhere=True), **national).safe.at(10, -50) == limit


def test_inhibited_brakes_stay_out_up_to_the_target():
    brakes = PLAIN.revised(
        k_dry=0.4,
        reduced=[
            {"without": ["regenerative"], "emergency_deceleration": 1.0, "service_deceleration": 0.8},
            {"without": ["regenerative", "magnetic-shoe"], "emergency_deceleration": 0.5, "service_deceleration": 0.7},
        ],
    )
    inhibited = {SpecialBrake.EDDY_CURRENT: -math.inf, SpecialBrake.REGENERATIVE: 100, SpecialBrake.MAGNETIC_SHOE: 200}
    train = braking(brakes, Track(inhibited_from=inhibited))
    assert [train.safe.at(10, place) for place in (50, 150, 9000)] == pytest.approx([0.5, 0.4, 0.2])
    assert [train.expected.at(10, place) for place in (50, 150, 9000)] == pytest.approx([1, 0.8, 0.7])
    # There are no data without the shoe brake alone, so those without both apply.
    assert braking(brakes, Track(inhibited_from={SpecialBrake.MAGNETIC_SHOE: 0})).safe.at(10, 1) == pytest.approx(0.2)


def test_normal_service_deceleration_is_corrected_for_the_gradient():
    brakes = PLAIN.revised(normal_service_deceleration=0.5, kn_plus=2, kn_minus=4, rotating_mass=0)
    normal = braking(brakes, Track(StepProfile([(0, 0.01), (500, -0.01)]))).normal_service
    assert (normal.at(10, 0), normal.at(10, 600)) == pytest.approx((0.5 + 0.0981 - 0.02, 0.5 - 0.0981 + 0.04))
