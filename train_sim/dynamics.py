"""The longitudinal motion of a train as one rigid body, in fixed steps."""

import math
from collections import deque
from copy import copy
from dataclasses import dataclass

from rail_model.braking import brake_model
from rail_model.train import BrakeControl, Train
from rail_model.units import GRAVITY
from train_sim.model_errors import Deviation
from train_sim.surroundings import Surroundings

STEP_MS = 50
STEP = STEP_MS / 1000
HOLDING_GRADIENT = 0.06
"""What the holding brake of a multiple unit holds the train on."""
LOCOMOTIVE_BRAKE_RATE = 0.1
"""The direct brake's force over the locomotive's weight."""
LOCOMOTIVE_BRAKE_LAG = 1.0
EMERGENCY_RELEASE_TIME = 2.0


@dataclass(slots=True)
class Demand:
    """The forces that the train control asks for."""

    traction: float = 0.0
    dynamic_brake: float = 0.0
    friction_brake: float = 0.0
    locomotive_brake: float = 0.0
    emergency_brake: bool = False
    holding_brake: bool = False
    direction: int = 1
    """Of the traction: 1 forwards, -1 backwards."""


def _response(lag: float) -> float:
    """The share of the remaining difference that a first-order lag makes up in one step."""
    return 1 - math.exp(-STEP / lag) if lag else 1.0


class Dynamics:
    """Forces are magnitudes in N; speed and acceleration are signed, forwards positive."""

    def __init__(self, train: Train, deviation: Deviation) -> None:
        self._deviation = deviation
        self._take_data(train)
        self.speed = self.acceleration = self.energy = 0.0
        self.traction = self.dynamic_brake = self.friction_brake = self.locomotive_brake = 0.0
        self.available_traction = self.available_dynamic_brake = 0.0
        self.gravity = self.resistance = 0.0
        """Both oppose forward motion when positive."""
        self.slipping = self.sliding = False
        self._brake_pipe = deque([0.0] * round(train.friction_brake.delay / STEP))
        self._emergency_for = 0.0
        self._emergency_share = 0.0

    def refit(self, train: Train) -> None:
        """It has lost or gained vehicles. The brakes stay applied as far as they were."""
        share = train.friction_brake.max_force / self.friction_brake_force
        self.friction_brake *= share
        self._brake_pipe = deque(force * share for force in self._brake_pipe)
        self._take_data(train)

    def copy_for(self, part: Train) -> "Dynamics":
        """Of a part that comes off now, and so loses its traction and dynamic brake."""
        twin = copy(self)
        twin.refit(part)
        twin.traction = twin.dynamic_brake = 0.0
        return twin

    def _take_data(self, train: Train) -> None:
        self.train = train
        self.inertia = train.inertia * (1 + self._deviation.mass)
        self.weight = train.mass * (1 + self._deviation.mass) * GRAVITY
        self.friction_brake_force = train.friction_brake.max_force
        self.locomotive_brake_force = LOCOMOTIVE_BRAKE_RATE * train.driven_mass * train.mass * GRAVITY
        separate = train.brake_control is BrakeControl.SEPARATE
        unit_holding_force = min(train.friction_brake.max_force, HOLDING_GRADIENT * train.mass * GRAVITY)
        self.holding_force = self.locomotive_brake_force if separate else unit_holding_force
        self.has_dynamic_brake = train.dynamic_brake is not None

        # Reading the data sheet's attributes is slow, so what each step needs is looked up once.
        self._running_resistance = train.resistance.force
        self._most_traction = train.traction.force
        self._most_dynamic_brake = train.dynamic_brake.force if train.dynamic_brake else train.dynamic_brake_force
        self._efficiency = train.traction.efficiency
        self._driven_share = train.driven_mass
        self._resistance_factor = 1 + self._deviation.resistance
        self._regeneration = train.dynamic_brake.efficiency if train.dynamic_brake else 0.0
        self._traction_response = _response(train.traction.lag)
        self._dynamic_response = _response(train.dynamic_brake.lag if train.dynamic_brake else 0.0)
        self._apply_response = _response(train.friction_brake.lag)
        self._release_response = _response(train.friction_brake.release_lag)
        self._locomotive_response = _response(LOCOMOTIVE_BRAKE_LAG)
        self._emergency = brake_model(train.etcs_brakes, train.length)

    def sense(self, surroundings: Surroundings, main_switch_closed: bool = True) -> None:
        """Work out what the place and the speed allow, before the train control decides."""
        speed = abs(self.speed)
        self.gravity = self.weight * surroundings.gradient
        running = self._running_resistance(speed, surroundings.air_factor) * self._resistance_factor
        self.resistance = running + self.weight * surroundings.curve_resistance
        self.available_traction = self._most_traction(speed)
        if surroundings.supply_power < math.inf:
            supplied = surroundings.supply_power * self._efficiency / max(speed, 0.1)
            self.available_traction = min(self.available_traction, supplied)
        self.available_dynamic_brake = self._most_dynamic_brake(speed) if surroundings.may_regenerate else 0.0
        if not main_switch_closed:
            self.available_traction = self.available_dynamic_brake = 0.0

    def preset_friction_brake(self, force: float) -> None:
        """As if this force had been demanded for a long time."""
        self.friction_brake = force
        self._brake_pipe = deque(force for _ in self._brake_pipe)

    def step(self, demand: Demand, rail_friction: float) -> float:
        """Advance by one step and return the distance run."""
        self._follow(demand)
        adhesion = rail_friction * self.weight
        driven_adhesion = adhesion * self._driven_share
        # Comparisons, since `min` is slow for something done in each step.
        traction = self.traction if self.traction < driven_adhesion else driven_adhesion
        dynamic = self.dynamic_brake if self.dynamic_brake < driven_adhesion else driven_adhesion
        wanted = dynamic + self.friction_brake + self.locomotive_brake
        if self._emergency_share:
            full = self._emergency.emergency(abs(self.speed)) * self.train.inertia
            wanted = max(wanted, self._emergency_share * full)
        braking = wanted if wanted < adhesion else adhesion
        self.slipping = traction < self.traction
        self.sliding = bool(self.speed) and (braking < wanted or dynamic < self.dynamic_brake)
        if demand.holding_brake and not self.speed:
            braking += self.holding_force
        distance = self._move(demand.direction * traction - self.gravity, braking + self.resistance)
        self.energy += (traction / self._efficiency - dynamic * self._regeneration) * abs(distance)
        return distance

    def _follow(self, demand: Demand) -> None:
        traction = self.traction + (demand.traction - self.traction) * self._traction_response
        self.traction = traction if traction < self.available_traction else self.available_traction
        dynamic = self.dynamic_brake + (demand.dynamic_brake - self.dynamic_brake) * self._dynamic_response
        self.dynamic_brake = dynamic if dynamic < self.available_dynamic_brake else self.available_dynamic_brake
        self._brake_pipe.append(demand.friction_brake)
        change = self._brake_pipe.popleft() - self.friction_brake
        self.friction_brake += change * (self._apply_response if change > 0 else self._release_response)
        self.locomotive_brake += (demand.locomotive_brake - self.locomotive_brake) * self._locomotive_response
        if demand.emergency_brake:
            self._build_up_emergency_brake()
        elif self._emergency_for or self._emergency_share:
            self._emergency_for = 0.0
            self._emergency_share = max(self._emergency_share - STEP / EMERGENCY_RELEASE_TIME, 0.0)

    def _build_up_emergency_brake(self) -> None:
        """Nothing during the reaction time, then a ramp centred on the build-up time (SUBSET-026 3.13.2.2.3.2)."""
        self._emergency_for += STEP
        reaction = self._emergency.emergency_reaction_time
        rise = max(2 * (self._emergency.emergency_build_up_time - reaction), STEP)
        self._emergency_share = max(self._emergency_share, min((self._emergency_for - reaction) / rise, 1.0))

    def _move(self, push: float, drag: float) -> float:
        """`drag` opposes any motion, and so can stop the train but never reverse it."""
        speed = self.speed
        if not speed and abs(push) <= drag:
            self.acceleration = 0.0
            return 0.0
        self.acceleration = (push - math.copysign(drag, speed or push)) / self.inertia
        self.speed += self.acceleration * STEP
        if self.speed * speed < 0:
            distance = -speed * speed / (2 * self.acceleration)
            self.speed = self.acceleration = 0.0
            return distance
        return (speed + self.speed) / 2 * STEP
