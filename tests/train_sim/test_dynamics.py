from random import Random

import pytest

from rail_model.infrastructure import Direction, GradientStep
from rail_model.path import Path
from rail_model.train import Resistance
from rail_model.units import GRAVITY
from tests.samples import branch_line, shuttle, suburban_unit
from train_sim.dynamics import STEP, Demand, Dynamics
from train_sim.model_errors import Deviation, ModelErrors
from train_sim.surroundings import Surroundings

IDEAL = suburban_unit(resistance=Resistance(a=0.0))


def surroundings(*gradients, front=1000, **changes):
    network = branch_line(gradients=[GradientStep(start=x, gradient=g) for x, g in gradients], **changes)
    found = Surroundings(Path.through(network, Direction.UP, ["main"]), IDEAL.length)
    found.move_to(front)
    return found


def drive(dynamics, demand, seconds, place=None, friction=0.25):
    place, distance = place or surroundings(), 0.0
    for _ in range(round(seconds / STEP)):
        dynamics.sense(place)
        distance += dynamics.step(demand, friction)
    return distance


def moving(speed, train=IDEAL, **errors):
    dynamics = Dynamics(train, Deviation(**errors))
    dynamics.speed = speed
    return dynamics


def test_traction_builds_up_with_its_lag():
    dynamics = moving(0)
    drive(dynamics, Demand(traction=100e3), IDEAL.traction.lag)
    assert dynamics.traction == pytest.approx(63.2e3, rel=1e-3)


def test_the_friction_brake_answers_after_its_delay():
    dynamics = moving(20)
    drive(dynamics, Demand(friction_brake=100e3), IDEAL.friction_brake.delay)
    assert dynamics.speed == 20
    drive(dynamics, Demand(friction_brake=100e3), 8)
    assert dynamics.acceleration == pytest.approx(-100e3 / IDEAL.inertia, rel=1e-3)


def test_the_energy_drawn_is_the_kinetic_energy_over_the_efficiency():
    dynamics = moving(0, mass=0.05)
    drive(dynamics, Demand(traction=130e3), 30)
    assert dynamics.energy == pytest.approx(1.05 * IDEAL.inertia * dynamics.speed**2 / 2 / 0.85)
    assert dynamics.traction * dynamics.speed == pytest.approx(IDEAL.traction.max_power, rel=1e-2)


def test_resistance_has_its_error():
    train = suburban_unit()
    dynamics = moving(20, train, resistance=0.2)
    drive(dynamics, Demand(), STEP)
    assert dynamics.acceleration == pytest.approx(-1.2 * train.resistance.force(20) / train.inertia)


def test_adhesion_limits_traction_and_braking():
    starting, stopping = moving(0), moving(30)
    drive(starting, Demand(traction=130e3), 5, friction=0.05)
    drive(stopping, Demand(emergency_brake=True), 8, friction=0.05)
    grip = 0.05 * IDEAL.mass * GRAVITY / IDEAL.inertia
    assert (starting.acceleration, stopping.acceleration) == pytest.approx((grip * IDEAL.driven_mass, -grip))
    assert starting.slipping
    assert stopping.sliding


def test_the_emergency_brake_stops_as_its_data_say():
    distance = drive(moving(30), Demand(emergency_brake=True), 40)
    assert distance == pytest.approx(30 * 2.5 + 30**2 / (2 * 1.3), rel=0.01)


def test_an_unbraked_train_rolls_back_and_a_held_one_does_not():
    hill = surroundings((0, 0.03))
    assert drive(moving(0), Demand(), 5, hill) < -3
    assert drive(moving(0), Demand(holding_brake=True), 5, hill) == 0


def test_the_gradient_is_the_mean_under_the_train():
    assert surroundings((0, 0.0), (985, 0.02)).gradient == pytest.approx(0.02 * 15 / 60)


def test_a_powerless_section_holds_until_the_rear_has_left():
    section = [{"start": 900, "end": 950, "current": 0}]
    assert surroundings(current_limits=section).supply_power == 0
    assert surroundings(current_limits=section, front=1011).supply_power > 1e9


def test_errors_are_drawn_within_their_bounds():
    drawn = [ModelErrors().draw(Random(seed)) for seed in range(500)]
    for values, bound in zip(zip(*drawn, strict=True), (0.05, 0.2, 0.01, 0.2), strict=True):
        assert -bound <= min(values) < -0.9 * bound
        assert 0.9 * bound < max(values) <= bound


def test_the_gradient_is_the_mean_under_the_train_wherever_it_moves():
    path = shuttle().itineraries["12"].path
    under = Surroundings(path, 60)
    for front in (*range(590, 680, 7), 660, 600, 599.5, 1930, 1900, 630):
        under.move_to(front)
        assert under.gradient == pytest.approx(path.gradients.mean(front - 60, front), abs=1e-12)
