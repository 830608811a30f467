"""The fixed values of A.3.1, the ceiling margins of 3.13.9.2 and the speed accuracy of SUBSET-041."""

from typing import Final

from rail_model.units import KMH

T_WARNING: Final = 2.0
T_DRIVER: Final = 4.0
T_INDICATION_MIN: Final = 5.0  # 3.13.9.3.6.2
T_BS2_LOCKED: Final = 2.0  # A.3.10.4
T_41: Final = 1.0  # from passing the EoA to the brake command: SUBSET-041 5.2.1.13
A_EST2_MAX: Final = 0.4  # 3.13.9.3.2.9
M_ROTATING_MAX: Final = 0.15
M_ROTATING_MIN: Final = 0.02

_INACCURACY_KNEE: Final = 30 * KMH
_INACCURACY_MIN: Final = 2 * KMH
_INACCURACY_SLOPE: Final = (12 - 2) / (500 - 30)


def dv_ebi(ceiling: float) -> float:
    """How far above a ceiling speed the emergency brake is commanded."""
    return _margin(ceiling, least=7.5, most=15, rises_from=110, rises_to=210)


def dv_sbi(ceiling: float) -> float:
    """How far above a ceiling speed the service brake is commanded."""
    return _margin(ceiling, least=5.5, most=10, rises_from=110, rises_to=210)


def dv_warning(ceiling: float) -> float:
    """How far above a ceiling speed the driver is warned."""
    return _margin(ceiling, least=4, most=5, rises_from=110, rises_to=140)


def _margin(ceiling: float, *, least: float, most: float, rises_from: float, rises_to: float) -> float:
    """3.13.9.2.3, with the fixed values in km/h as A.3.1 lists them."""
    share = (ceiling / KMH - rises_from) / (rises_to - rises_from)
    return (least if share <= 0 else most if share >= 1 else least + share * (most - least)) * KMH


def speed_inaccuracy(speed: float) -> float:
    """f41: the largest error that SUBSET-041 5.3.1.2 allows in a measured speed."""
    if speed <= _INACCURACY_KNEE:
        return _INACCURACY_MIN
    return _INACCURACY_MIN + _INACCURACY_SLOPE * (speed - _INACCURACY_KNEE)


def lowest_reading(true_speed: float) -> float:
    """The measured speed that, with its `speed_inaccuracy` added, gives `true_speed`."""
    above_knee = true_speed - _INACCURACY_MIN - _INACCURACY_KNEE
    return _INACCURACY_KNEE + (above_knee / (1 + _INACCURACY_SLOPE) if above_knee > 0 else above_knee)
