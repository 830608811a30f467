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

    @classmethod
    def of(cls, friction: float) -> "Adhesion":
        """The category whose band holds a wheel-rail friction."""
        return next((category for category in cls if friction >= LEAST_FRICTION[category]), cls.EXTREMELY_LOW)

    @property
    def rank(self) -> int:
        """Higher is worse. It is also the code of Q_Adhesion_Category."""
        return list(Adhesion).index(self)


LEAST_FRICTION = dict(zip(Adhesion, (0.15, 0.10, 0.08, 0.05, 0.03, 0.02), strict=True))
"""The lower end of each band (FP6 D3.1, R_01_1_8_3). The last band is open below, so its figure is ours."""


def curve_resistance(curvature: float) -> float:
    """The equivalent gradient of a curve of 1/radius, by Röckl's formula in the form that TTOBench uses."""
    if curvature <= 1 / 300:
        return 0.5 * curvature / (1 - 30 * curvature)
    return 0.65 * curvature / (1 - 55 * curvature)
