"""The data of a train that has been divided or lengthened."""

from typing import Any, TypeVar, cast

from rail_model.base import Model
from rail_model.train import BrakeControl, Train

_ModelT = TypeVar("_ModelT", bound=Model)


def resized(train: Train, length: float, mass: float | None = None) -> Train:
    """As if made of more or fewer of the same vehicles. A hauled train keeps its one locomotive."""
    share = length / train.length if mass is None else mass / train.mass
    power_share = 1.0 if train.brake_control is BrakeControl.SEPARATE else share
    effort = tuple(_scaled(point, power_share, "force") for point in train.traction.effort)
    return _changed(
        train,
        length=length,
        mass=train.mass * share,
        driven_mass=min(train.driven_mass * power_share / share, 1.0),
        resistance=_scaled(train.resistance, share, "a", "b"),
        traction=_changed(_scaled(train.traction, power_share, "max_force", "max_power"), effort=effort),
        dynamic_brake=train.dynamic_brake and _scaled(train.dynamic_brake, power_share, "max_force", "max_power"),
        friction_brake=_scaled(train.friction_brake, share, "max_force"),
    )


def _scaled(part: _ModelT, share: float, *fields: str) -> _ModelT:
    return _changed(part, **{field: share * getattr(part, field) for field in fields})


def _changed(part: _ModelT, **changes: Any) -> _ModelT:
    """Unchecked: the truth need not keep to the ranges of a data sheet."""
    values = {field: getattr(part, field) for field in type(part).model_fields} | changes
    return cast(_ModelT, type(part).model_construct(**values))
