"""Commands for a locomotive-hauled train, whose air brake is slow and asked for on its own (SUBSET-125 7.1.5).

The air brake is set early, for the force that will be needed once it acts. The quick dynamic brake makes up the
difference to what is needed now. The locomotive's own air brake is never used while running (7.1.5.24 b).
"""

import math
from typing import Final

from ato_ob.driving.commands import Commands, Wish
from ato_ob.driving.handling import HOLDING_RESERVE, RELEASED, coupler_limit
from ato_ob.driving.response import Forces, Response
from ato_ob.driving.terrain import Conditions
from ato_ob.driving.vehicle_view import VehicleView
from protocol.ss139 import BrakeStatus, DriveStatus, Request
from rail_model.brake_data import BrakePosition
from rail_model.train import Train

RELEASE_TIMES: Final = {
    BrakePosition.PASSENGER_P: (40, 25, 15),
    BrakePosition.FREIGHT_P: (60, 25, 20),
    BrakePosition.FREIGHT_G: (120, 75, 20),
}
"""Seconds in the release position, with a filling stroke, and with an EP brake (7.1.5.15, table 3)."""

_DYNAMIC_SHARE_RUNNING, _DYNAMIC_SHARE_STOPPING = 0.93, 0.6
_CONFIRMATION_MS: Final = 3000
_NOTICEABLE: Final = 10e3
_LEAST_CHANGE: Final = 2


class HauledCommands(Commands):
    def __init__(self, train: Train, vehicle: VehicleView, response: Response) -> None:
        super().__init__(train, vehicle, response)
        self._percent = 0
        self._applied_ms: int | None = None
        self._filling_stroke = False
        self._unconfirmed_since_ms: int | None = None
        self._dynamic_brake_failed = False
        self._may_pull = True

    def limits(self, speed: float, conditions: Conditions) -> tuple[float, float]:
        brakes, traction = super().limits(speed, conditions)
        air_brake = self._response.air_brake
        return brakes, traction - air_brake * (traction > 0) if self._may_pull else -air_brake

    def dynamic_brake(self, speed: float, conditions: Conditions) -> float:
        if self._dynamic_brake_failed:
            return 0.0
        return min(
            self._vehicle.available_dynamic_brake(speed), conditions.dynamic_brake, coupler_limit(self._train, speed)
        )

    def drive(self, now_ms: int, wish: Wish) -> None:
        self._watch_dynamic_brake(now_ms)
        if wish.later_force is not None:
            self._set_air_brake(self._air_brake_for(wish, -wish.later_force))
        elif wish.stopping:
            self._set_air_brake(max(self._response.demand.air_brake, self._least_at_a_stop(wish.gravity)))
        self._fill_in(now_ms, wish, over_brake=wish.stopping)

    def hold(self, now_ms: int, gravity: float, conditions: Conditions) -> float:
        self._dynamic_brake_failed = False
        self._set_air_brake(self._brake_to_hold(gravity), round_up=True)
        self._fill_in(now_ms, Wish(-self._response.air_brake, 0.0, conditions, holding=True), over_brake=False)
        return -self._response.air_brake

    def start(self, now_ms: int, wish: Wish) -> None:
        """7.1.5.17 to 7.1.5.23 and 7.1.5.27"""
        steep = HOLDING_RESERVE * abs(wish.gravity) > self._vehicle.holding_force
        climbing = steep and wish.gravity > 0
        if not climbing or self._response.traction >= 0.9 * wish.gravity:
            self._set_air_brake(0.0)
        self._fill_in(now_ms, wish._replace(holding=climbing or not steep), over_brake=climbing)

    def is_held(self, gravity: float) -> bool:
        vehicle = self._vehicle
        holding = vehicle.confirms(BrakeStatus.HOLDING_BRAKE_APPLIED)
        air_brake = self._response.air_brake if vehicle.air_brake is None else vehicle.air_brake
        return (holding or air_brake > 0) and holding * vehicle.holding_force + air_brake >= abs(gravity)

    def follow_driver(self, speed: float) -> float:
        force = super().follow_driver(speed)
        if not speed and force <= 0 and (applied := self._vehicle.air_brake):
            # The train holds itself with the air brake, whatever the lever says.
            self._response.demand = self._response.demand._replace(air_brake=applied)
            force = -self._response.demand.dynamic_brake - applied
        self._percent = round(100 * self._response.demand.air_brake / self._train.friction_brake.max_force)
        return force

    def _air_brake_for(self, wish: Wish, braking: float) -> float:
        """Leave the dynamic brake room to correct in both directions, above all before a stop."""
        dynamic = self.dynamic_brake(wish.speed, wish.conditions)
        if wish.stopping:
            return max(braking - _DYNAMIC_SHARE_STOPPING * dynamic, self._least_at_a_stop(wish.gravity))
        if braking >= self._train.friction_brake.max_force + dynamic:
            return braking  # 7.1.5.8
        needed = self._percent or braking > dynamic + RELEASED * self._train.inertia
        return braking - _DYNAMIC_SHARE_RUNNING * dynamic if needed else 0.0

    def _least_at_a_stop(self, gravity: float) -> float:
        """Never the dynamic brake alone (7.1.5.24 c), and enough to stay on the gradient."""
        return max(RELEASED * self._train.inertia, HOLDING_RESERVE * abs(gravity) - self._vehicle.holding_force)

    def _set_air_brake(self, force: float, *, round_up: bool = False) -> None:
        steps = self._vehicle.steps
        exact = min(100 * force / self._train.friction_brake.max_force, 100.0)
        least = steps.last_release if self._percent else steps.first_application
        if exact <= (0 if round_up else least / 2):
            self._percent = 0
        elif round_up or exact == 100:
            self._percent = max(math.ceil(exact), least)
        elif not self._percent or abs(exact - self._percent) >= max(steps.smallest_change, _LEAST_CHANGE):
            self._percent = max(round(exact), least)

    def _fill_in(self, now_ms: int, wish: Wish, *, over_brake: bool) -> None:
        vehicle, response = self._vehicle, self._response
        released = self._is_released(now_ms)
        pulled = response.demand.traction
        # A train that has set off against its brake keeps pulling while that releases.
        over_brake = not released and (over_brake or (pulled > 0 and not self._percent))
        self._may_pull = released or (over_brake and vehicle.confirms(BrakeStatus.TRACTION_OVER_BRAKE))
        # The last of a release is no reason for traction while coasting.
        electric = wish.force + response.air_brake if wish.force > 0 or not released else wish.force
        requests = wish.holding * Request.HOLDING_BRAKE
        traction = dynamic = effort = 0.0
        if electric < 0:
            dynamic = min(-electric, self.dynamic_brake(wish.speed, wish.conditions))
            effort = -dynamic / vehicle.available_dynamic_brake(wish.speed) if dynamic else 0.0
        else:
            most = super().limits(wish.speed, wish.conditions)[1] if self._may_pull else pulled
            traction = min(electric, most)
            effort = traction / max(vehicle.available_traction(wish.speed), traction) if traction else 0.0
        if over_brake or (traction and not released):
            requests |= Request.TRACTION_OVER_BRAKE
        if not released and not self._percent and wish.force + response.air_brake >= 0:
            requests |= Request.QUICK_RELEASE
        air_brake = self._percent / 100 * self._train.friction_brake.max_force
        response.demand = Forces(traction * vehicle.says(DriveStatus.TRACTION_READY), dynamic, air_brake)
        self._request(effort, requests, self._percent)

    def _is_released(self, now_ms: int) -> bool:
        """By the train's feedback, or else by the time since the last application (7.1.5.15, 7.1.5.16)."""
        vehicle = self._vehicle
        if self._percent:
            self._applied_ms, self._filling_stroke = now_ms, False
            return False
        if (force := vehicle.air_brake) is not None:
            return force <= RELEASED * self._train.inertia
        self._filling_stroke |= vehicle.confirms(BrakeStatus.FILLING_STROKE)
        plain, filled, ep = RELEASE_TIMES[self._train.etcs_brakes.position]
        seconds = ep if vehicle.has_ep_brake else filled if self._filling_stroke else plain
        return self._applied_ms is None or now_ms - self._applied_ms >= 1000 * seconds

    def _watch_dynamic_brake(self, now_ms: int) -> None:
        """7.1.5.9. One that does not answer is left alone until the next stop."""
        if self._response.demand.dynamic_brake < _NOTICEABLE or self._vehicle.says(DriveStatus.DYNAMIC_BRAKE_APPLIED):
            self._unconfirmed_since_ms = None
        elif self._unconfirmed_since_ms is None:
            self._unconfirmed_since_ms = now_ms
        elif now_ms - self._unconfirmed_since_ms >= _CONFIRMATION_MS:
            self._dynamic_brake_failed = True

    def _air_brake_fields(self, percent: int) -> dict[str, int]:
        return {"M_ATO_TraBrRq": percent, "M_ATO_LocoBrRq": 0}
