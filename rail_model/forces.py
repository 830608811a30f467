"""What the line does to a train, beside its gradient."""

from enum import StrEnum

TUNNEL_AIR_FACTOR = {"single-track": 2.0, "double-track": 1.5, "wide": 1.2}
"""How much a tunnel multiplies the air resistance. Our own round figures."""

DRY_FRICTION = 0.25
"""The wheel-rail friction of the simulation wherever a scenario says nothing else."""


class Adhesion(StrEnum):
    """The six categories of a journey profile, from the best to the worst."""

    DRY = "dry"
    DRY_MEDIUM = "dry-medium"
    DRY_LOW = "dry-low"
    LOW = "low"
    VERY_LOW = "very-low"
    EXTREMELY_LOW = "extremely-low"


def curve_resistance(curvature: float) -> float:
    """The equivalent gradient of a curve of 1/radius, by Röckl's formula in the form that TTOBench uses."""
    if curvature <= 1 / 300:
        return 0.5 * curvature / (1 - 30 * curvature)
    return 0.65 * curvature / (1 - 55 * curvature)
