"""Quantities: SI floats in Python, a number with its unit in files.

A file must name the unit wherever the customary one is not the SI one, since `speed: 80` could mean either.
Validation knows that it reads a file from the context `FROM_FILE`.
"""

import re
from dataclasses import dataclass
from typing import Annotated, Final

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, ValidationInfo

KMH: Final = 1 / 3.6
KWH: Final = 3.6e6
GRAVITY: Final = 9.81
FROM_FILE: Final = {"from_file": True}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity with the SI value of each of its units; the first is the customary one."""

    name: str
    units: dict[str, float]

    def to_si(self, number: float, unit: str) -> float:
        spelled = unit.replace("²", "2").replace("^", "").replace(" ", "")
        for name, factor in self.units.items():
            if name.lower() == spelled.lower():
                return number * factor
        raise ValueError(f"{unit!r} is not a unit of {self.name}; use {', '.join(filter(None, self.units))}")

    def read(self, given: object, info: ValidationInfo) -> float:
        if isinstance(given, int | float) and not isinstance(given, bool) and info.context != FROM_FILE:
            return given
        customary = next(iter(self.units))
        parts = _QUANTITY.fullmatch(str(given).replace("−", "-")) if isinstance(given, str | int | float) else None
        if parts is None:
            raise ValueError(f"expected a {self.name} such as '10 {customary}', found {given!r}")
        if not parts[2] and self.units[customary] != 1:
            raise ValueError(f"a {self.name} needs its unit, as in '{given} {customary}'")
        return self.to_si(float(parts[1]), parts[2] or customary)

    def write(self, value: float) -> str:
        unit, factor = next(iter(self.units.items()))
        return f"{value / factor:z.12g} {unit}"

    @property
    def reader(self) -> BeforeValidator:
        return BeforeValidator(self.read)

    @property
    def writer(self) -> PlainSerializer:
        return PlainSerializer(self.write, return_type=str, when_used="json")


LENGTH = Dimension("length", {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3})
DURATION = Dimension("duration", {"s": 1, "ms": 1e-3, "min": 60, "h": 3600})
SPEED = Dimension("speed", {"km/h": KMH, "m/s": 1, "mph": 0.44704})
ACCELERATION = Dimension("rate of acceleration", {"m/s2": 1})
JERK = Dimension("jerk", {"m/s3": 1})
MASS = Dimension("mass", {"t": 1e3, "kg": 1})
FORCE = Dimension("force", {"kN": 1e3, "N": 1})
POWER = Dimension("power", {"kW": 1e3, "MW": 1e6, "W": 1})
CURRENT = Dimension("current", {"A": 1, "kA": 1e3})
GRADIENT = Dimension("gradient", {"permille": 1e-3, "‰": 1e-3, "permil": 1e-3, "mm/m": 1e-3, "%": 1e-2})
SHARE = Dimension("share", {"%": 1e-2})
FORCE_PER_SPEED = Dimension("force per speed", {"kN/(km/h)": 1e3 / KMH, "N/(km/h)": 1 / KMH, "N/(m/s)": 1})
FORCE_PER_SPEED_SQUARED = Dimension(
    "force per speed squared", {"kN/(km/h)2": 1e3 / KMH**2, "N/(km/h)2": 1 / KMH**2, "N/(m/s)2": 1}
)

Position = Annotated[float, Field(ge=-1e7, le=1e7), LENGTH.reader, LENGTH.writer]
Length = Annotated[float, Field(ge=0, le=1e7), LENGTH.reader, LENGTH.writer]
Duration = Annotated[float, Field(ge=0, le=1e6), DURATION.reader, DURATION.writer]
Speed = Annotated[float, Field(ge=0), SPEED.reader, SPEED.writer]
Acceleration = Annotated[float, ACCELERATION.reader, ACCELERATION.writer]
Jerk = Annotated[float, Field(gt=0), JERK.reader, JERK.writer]
Mass = Annotated[float, Field(gt=0), MASS.reader, MASS.writer]
Force = Annotated[float, Field(ge=0), FORCE.reader, FORCE.writer]
Power = Annotated[float, Field(ge=0), POWER.reader, POWER.writer]
Current = Annotated[float, Field(ge=0), CURRENT.reader, CURRENT.writer]
Gradient = Annotated[float, GRADIENT.reader, GRADIENT.writer]
"""Rise over distance, uphill positive: 0.01 is 10 ‰."""
Share = Annotated[float, SHARE.reader, SHARE.writer]
"""A part of a whole: 0.05 is 5 %."""
ForcePerSpeed = Annotated[float, Field(ge=0), FORCE_PER_SPEED.reader, FORCE_PER_SPEED.writer]
ForcePerSpeedSquared = Annotated[float, Field(ge=0), FORCE_PER_SPEED_SQUARED.reader, FORCE_PER_SPEED_SQUARED.writer]


def within(dimension: Dimension, lowest: float, highest: float) -> AfterValidator:
    """A range check whose message speaks in the customary unit rather than in SI."""

    def check(value: float) -> float:
        slack = 1e-9 * max(abs(lowest), abs(highest))
        if not lowest - slack <= value <= highest + slack:
            low, high, found = map(dimension.write, (lowest, highest, value))
            raise ValueError(f"must be between {low} and {high}, found {found}")
        return value

    return AfterValidator(check)
