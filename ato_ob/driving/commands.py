"""Turns forces into the requests of SUBSET-139 packet 31, for a train that blends its brakes (SUBSET-125 7.1.5)."""

from collections.abc import Mapping
from typing import Final, NamedTuple

from ato_ob.driving.handling import HOLDING_RESERVE
from ato_ob.driving.response import Forces, Response
from ato_ob.driving.terrain import Conditions
from ato_ob.driving.vehicle_view import VehicleView
from protocol.ss139 import FULL_EFFORT, BrakeStatus, DriveStatus, Request
from rail_model.train import Train

_UNCONFIRMED_HOLDING: Final = 0.1
"""In m/s², beyond gravity."""
_NOT_USED: Final = 0xFF


class Wish(NamedTuple):
    """What the speed control wants of the train. Forces are positive for traction."""

    force: float
    speed: float
    conditions: Conditions
    gravity: float = 0.0
    later_force: float | None = None
    """What will be needed by the time that a slow air brake acts. None leaves that brake as it is."""
    stopping: bool = False
    """A stop is a few brake lags away."""
    holding: bool = False
    """The train stands, or is about to."""


class Commands:
    """`fields` is replaced when a request changes, and `response` is told what was demanded."""

    def __init__(self, train: Train, vehicle: VehicleView, response: Response) -> None:
        self._train = train
        self._vehicle = vehicle
        self._response = response
        self._raw = (0, 0, -1)
        self.fields: Mapping[str, int] = {}
        self._request(0.0, 0)

    @property
    def effort(self) -> float:
        return self._raw[0] / FULL_EFFORT

    def limits(self, speed: float, conditions: Conditions) -> tuple[float, float]:
        """The strongest brake, as a negative force, and the strongest traction."""
        brakes = self._train.friction_brake.max_force + self.dynamic_brake(speed, conditions)
        traction = min(self._vehicle.available_traction(speed), conditions.traction, conditions.power / max(speed, 0.1))
        return -brakes, traction

    def dynamic_brake(self, speed: float, conditions: Conditions) -> float:
        """The force of it that may be used."""
        return self._vehicle.available_dynamic_brake(speed) if conditions.dynamic_brake else 0.0

    def drive(self, now_ms: int, wish: Wish) -> None:
        force, vehicle = wish.force, self._vehicle
        requests = wish.holding * Request.HOLDING_BRAKE
        if force > 0:
            self._response.demand = Forces(force if vehicle.says(DriveStatus.TRACTION_READY) else 0.0)
            self._request(force / max(vehicle.available_traction(wish.speed), force), requests)
            return
        available, friction = vehicle.available_dynamic_brake(wish.speed), self._train.friction_brake.max_force
        dynamic = min(-force, self.dynamic_brake(wish.speed, wish.conditions))
        if self._train.dynamic_brake and not wish.conditions.dynamic_brake:
            requests |= Request.INHIBIT_DYNAMIC_BRAKE  # 7.1.5.25
        self._response.demand = Forces(0.0, dynamic, min(-force - dynamic, friction))
        self._request(max(force / (available + friction), -1.0), requests)

    def hold(self, now_ms: int, gravity: float, conditions: Conditions) -> float:
        """Keep the train at rest, and return the force asked for. Downhill, it is where a smooth start begins."""
        force = min(-self._brake_to_hold(gravity), gravity, 0.0)
        self.drive(now_ms, Wish(force, 0.0, conditions, holding=True))
        return force

    def start(self, now_ms: int, wish: Wish) -> None:
        """Uphill, the train keeps the holding brake on until traction takes the load (7.1.5.18)."""
        self.drive(now_ms, wish._replace(holding=wish.gravity > 0))

    def is_held(self, gravity: float) -> bool:
        vehicle = self._vehicle
        holding = vehicle.confirms(BrakeStatus.HOLDING_BRAKE_APPLIED)
        # A holding brake of unknown force is trusted where the train takes care of its own brakes.
        force = holding * (vehicle.holding_force or abs(gravity))
        if vehicle.says(DriveStatus.BRAKE_APPLIED):
            force += self._response.dynamic_brake + self._response.air_brake
        return (holding or force > 0) and force >= abs(gravity)

    def follow_driver(self, speed: float) -> float:
        """Ask for nothing, and return the force that the driver demands."""
        self._request(0.0, 0)
        effort, vehicle = self._vehicle.effort or 0.0, self._vehicle
        if effort >= 0:
            self._response.demand = Forces(effort * vehicle.available_traction(speed))
            return self._response.demand.traction
        available = vehicle.available_dynamic_brake(speed)
        force = -effort * (available + self._train.friction_brake.max_force)
        self._response.demand = Forces(0.0, min(force, available), max(force - available, 0.0))
        return -force

    def _brake_to_hold(self, gravity: float) -> float:
        """What the service brake has to add to the holding brake (7.1.5.11)."""
        needed = HOLDING_RESERVE * abs(gravity)
        if self._vehicle.confirms(BrakeStatus.HOLDING_BRAKE_APPLIED):
            return max(needed - self._vehicle.holding_force, 0.0)
        return needed + _UNCONFIRMED_HOLDING * self._train.inertia

    def _request(self, effort: float, requests: int, air_brake: int = 0) -> None:
        relative = round(effort * FULL_EFFORT)
        requests |= (relative > 0) * Request.TRACTION | (relative < 0 or air_brake > 0) * Request.BRAKE
        if (relative, air_brake, requests) != self._raw:
            self._raw = relative, air_brake, requests
            self.fields = {"M_ATO_RTBRq": relative, "Q_ATO_SupTB": requests, **self._air_brake_fields(air_brake)}

    def _air_brake_fields(self, percent: int) -> dict[str, int]:
        return {"M_ATO_TraBrRq": _NOT_USED, "M_ATO_LocoBrRq": _NOT_USED}
