"""Drives one control cycle: starting, running, stopping and holding, within the jerk limit (SUBSET-125 7.1.5)."""

import math
from typing import Final, NamedTuple

from ato_ob.driving import control
from ato_ob.driving.commands import Commands, Wish
from ato_ob.driving.handling import Handling
from ato_ob.driving.hauled import HauledCommands
from ato_ob.driving.leg import Leg
from ato_ob.driving.motion import Motion, State
from ato_ob.driving.schedule import Schedule
from ato_ob.driving.terrain import Conditions
from ato_ob.driving.vehicle_view import VehicleView
from rail_model.train import BrakeControl, Train

CYCLE: Final = 0.05
_NEGLIGIBLE: Final = 0.01
"""In m/s². Traction or brake is not applied for less (7.1.5.5)."""
_AREA_LEAD: Final = 3.0
"""Forces are lowered this many seconds before an area that limits them."""
_MUCH_SOONER: Final = 1.0
_STOPPING_LAGS: Final = 3.5


class Restraint(NamedTuple):
    """What the moment allows, beside the profiles."""

    acceleration: float = math.inf
    traction: bool = True


class Controller:
    def __init__(self, train: Train, vehicle: VehicleView, motion: Motion) -> None:
        self.handling = Handling.of(train)
        self._hauled = train.brake_control is BrakeControl.SEPARATE
        self.commands = (HauledCommands if self._hauled else Commands)(train, vehicle, motion.response)
        self.busy = False
        """Whether the next cycle matters. If not, the command may stand for a few."""
        self._vehicle = vehicle
        self._motion = motion
        self._force = 0.0
        self._landing = False

    def follow_driver(self) -> None:
        self._force = self.commands.follow_driver(self._motion.speed)
        self.busy = self._landing = False

    def hold(self, now_ms: int) -> None:
        self._force = self.commands.hold(now_ms, self._gravity, self._conditions())
        self.busy = self._landing = False

    def cut_traction(self) -> None:
        """At once, whatever the jerk limit (7.1.5.2 b, 9.8.1.2)."""
        self._force = min(self._force, 0.0)

    def brake(self, now_ms: int, *, fully: bool) -> None:
        """Stop wherever the train gets to, with the full service brake or at the normal rate."""
        motion, conditions = self._motion, self._conditions()
        normal = min(motion.now().load, 0.0) - motion.learnt.inertia * self.handling.deceleration
        force = self._limit(-math.inf if fully else max(normal, -conditions.all_brakes), conditions)
        later = -math.inf if fully else force
        self.commands.drive(now_ms, Wish(force, motion.speed, conditions, self._gravity, later))

    def start(self, now_ms: int, leg: Leg, schedule: Schedule) -> None:
        """Set off from rest. The force begins where it balances the train, so that nothing jerks or rolls back."""
        state, conditions = self._motion.now(), self._conditions()
        self._force = max(self._force, state.load)
        force = self._limit(self._wanted(leg, schedule, state, self.handling.pursuit, Restraint()), conditions)
        self.commands.start(now_ms, Wish(force, 0.0, conditions, self._gravity))
        self.busy, self._landing = True, False

    def run(self, now_ms: int, leg: Leg, schedule: Schedule, restraint: Restraint) -> None:
        motion, handling, halt, conditions = self._motion, self.handling, leg.halt, self._conditions()
        if self._force > 0 and self._vehicle.blocks_traction:
            # The force fades with the traction, so that it returns within the jerk limit.
            self._force = min(self._force, max(motion.response.force, 0.0))
        state, pursuit = motion.after(handling.horizon), handling.pursuit
        if self._can_do_without_slow_brake(leg, schedule, state, restraint, conditions):
            state, pursuit = motion.after(handling.electric_horizon), pursuit / 2
        to_go = halt.position - state.position
        self._landing = control.is_landing(halt, state) or (self._landing and to_go < 1.0)
        if self._landing:
            wanted = state.load - motion.learnt.inertia * halt.flare.final
            wanted = wanted if self._hauled else min(wanted, -1.0)  # traction would keep the holding brake off
        else:
            wanted = self._wanted(leg, schedule, state, pursuit, restraint)
        force = self._limit(wanted, conditions)
        stopping = 2 * to_go < _STOPPING_LAGS * handling.air_brake_horizon * state.speed or to_go < halt.flare.length
        later = self._later_force(leg, schedule, restraint) if self._hauled else None
        gravity = motion.learnt.gravity(leg.terrain.slope(halt.position)) if stopping else 0.0
        self.commands.drive(now_ms, Wish(force, motion.speed, conditions, gravity, later, stopping, self._landing))
        self.busy |= to_go < halt.flare.length + state.speed

    def _can_do_without_slow_brake(
        self, leg: Leg, schedule: Schedule, state: State, restraint: Restraint, conditions: Conditions
    ) -> bool:
        """Whether a blended train will answer much sooner than its air brake would."""
        handling, motion = self.handling, self._motion
        if handling.horizon < handling.electric_horizon + _MUCH_SOONER or motion.response.demand.air_brake:
            return False
        dynamic = self.commands.dynamic_brake(motion.speed, conditions)
        if state.speed <= 0:
            return dynamic > 0
        return self._wanted(leg, schedule, state, handling.pursuit, restraint) > -dynamic

    def _later_force(self, leg: Leg, schedule: Schedule, restraint: Restraint) -> float | None:
        horizon = self.handling.air_brake_horizon
        state = self._motion.after(horizon)
        if (
            state.speed < leg.halt.flare.final * horizon / 2
            and leg.halt.position - state.position < leg.halt.flare.length
        ):
            return None
        return self._wanted(leg, schedule, state, max(horizon, self.handling.pursuit), restraint)

    def _wanted(self, leg: Leg, schedule: Schedule, state: State, pursuit: float, restraint: Restraint) -> float:
        inertia, halt = self._motion.learnt.inertia, leg.halt
        gain = max(self._force - state.load, 0.0) ** 2 / inertia**2 / (2 * self.handling.jerk)
        acceleration = min(control.keep_limits(leg.envelope, halt, state, pursuit, gain), restraint.acceleration)
        if halt.position - state.position <= halt.flare.length:
            force = state.load + inertia * min(acceleration, control.flare(halt, state))
        else:
            force = min(state.load + inertia * acceleration, control.follow_plan(schedule, state, inertia))
            if force * self._force <= 0 and abs(force) < _NEGLIGIBLE * inertia and state.speed > 1:
                force = 0.0
        return force if restraint.traction else min(force, 0.0)

    def _limit(self, wanted: float, conditions: Conditions) -> float:
        """Move the force towards what is wanted, as far as the train and the jerk limit allow."""
        motion = self._motion
        least, most = self.commands.limits(motion.speed, conditions)
        if self._force > most and self._is_powerless():
            self.cut_traction()
        wanted = min(max(wanted, least), most)
        step = self.handling.jerk * CYCLE * motion.learnt.inertia
        change = wanted - self._force
        self.busy = not -step <= change <= step
        self._force = self._force + math.copysign(step, change) if self.busy else wanted
        return self._force

    def _is_powerless(self) -> bool:
        return not (self._vehicle.available_traction(self._motion.speed) and self._conditions(2 * CYCLE).power)

    @property
    def _gravity(self) -> float:
        return self._motion.learnt.gravity(self._motion.slope)

    def _conditions(self, lead: float = _AREA_LEAD) -> Conditions:
        motion = self._motion
        if motion.terrain is None:
            return Conditions()
        return motion.terrain.worst(motion.position, motion.position + motion.speed * lead)
