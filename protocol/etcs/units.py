"""Between raw values and SI units, by the resolutions that the variables declare."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from protocol.declare import Variable
from protocol.declare.variables import METRES_BY_Q_SCALE, SI_PER_UNIT
from protocol.etcs import variables
from protocol.etcs.templates import INFINITE

UNKNOWN_LRBG = (1 << 24) - 1
"""NID_LRBG of a train that knows no balise group."""

_SI_PER_UNIT = {"m": 1, "s": 1, "m/s²": 1, "A": 1, "h": 3600, **SI_PER_UNIT}
_TABULATED: dict[str, Sequence[float]] = {"L_NVKRINT": variables.KR_LENGTHS_M, "M_NVEBCL": variables.CONFIDENCE_LEVELS}
_AT_REST = {("V_TRAIN", 127), ("V_MAIN", 0)}
_LONGEST_IN_STEPS = 32766  # one more is special in many distances


def to_si(name: str, raw: int, q_scale: int | None = None) -> float:
    """The quantity that a variable's raw value stands for. A distance needs the packet's Q_SCALE.

    Speeds are in m/s, gradients in m/m, factors and confidence levels plain numbers. A value that means "no limit"
    is `math.inf`. Other special values, such as "now" or "unknown", and spare values raise `ValueError`.
    """
    variable = _variable(name)
    if not variable.is_legal(raw):
        raise ValueError(f"{name} {raw} is a spare value")
    if name in _TABULATED:
        return _TABULATED[name][raw]
    if (words := variable.special.get(raw)) is None:
        return raw * _step(variable, q_scale)
    if words.startswith(INFINITE):
        return math.inf
    if (name, raw) in _AT_REST:
        return 0.0
    raise ValueError(f"{name} {raw} is no quantity, but means: {words}")


def from_si(name: str, quantity: float, q_scale: int | None = None, *, rounding: Callable[[float], int] = round) -> int:
    """The raw value for a quantity in the units of `to_si`. One that does not fit raises `ValueError`.

    Pass `math.floor` or `math.ceil` as `rounding` where only one side is safe.
    """
    variable = _variable(name)
    if name in _TABULATED:
        for raw, entry in enumerate(_TABULATED[name]):
            if math.isclose(entry, quantity, rel_tol=1e-12):
                return raw
        raise ValueError(f"{name} cannot say {quantity}; its values are {', '.join(map(str, _TABULATED[name]))}")
    unlimited = [raw for raw, words in variable.special.items() if words.startswith(INFINITE)]
    if quantity == math.inf and unlimited:
        return max(unlimited)
    steps = quantity / _step(variable, q_scale)
    if math.isfinite(steps):
        raw = rounding(round(steps, 6))  # so that 120 km/h, a hair short after conversion, is not floored to 115
        if variable.is_legal(raw) and (raw not in variable.special or (name, raw) == ("V_MAIN", 0)):
            return raw
    raise ValueError(f"{name} cannot say {quantity:g}{f' with Q_SCALE {q_scale}' if variable.scaled else ''}")


def finest_scale(*distances_m: float) -> int:
    """The finest Q_SCALE in which all the finite distances fit."""
    longest = max((abs(distance) for distance in distances_m if not math.isinf(distance)), default=0)
    for q_scale, step in METRES_BY_Q_SCALE.items():
        if longest <= _LONGEST_IN_STEPS * step:
            return q_scale
    raise ValueError(f"no Q_SCALE reaches {longest:g} m")


def join_lrbg(nid_c: int, nid_bg: int) -> int:
    """NID_LRBG for a balise group."""
    if not (variables.NID_C.is_legal(nid_c) and variables.NID_BG.is_legal(nid_bg)):
        raise ValueError(f"NID_C is 0 to 1023 and NID_BG 0 to 16383, unlike {nid_c} and {nid_bg}")
    return nid_c << variables.NID_BG.bits | nid_bg


def split_lrbg(nid_lrbg: int) -> tuple[int, int]:
    """NID_C and NID_BG of a NID_LRBG."""
    return divmod(nid_lrbg, 1 << variables.NID_BG.bits)


def from_digits(name: str, digits: str) -> int:
    """NID_OPERATIONAL, NID_RADIO or NID_MN for a string of decimal digits."""
    places = _places(name)
    if not (digits.isascii() and digits.isdecimal() and len(digits) <= places):
        raise ValueError(f"{name} is 1 to {places} decimal digits, unlike {digits!r}")
    return int(digits.ljust(places, "f"), 16)


def to_digits(name: str, raw: int) -> str:
    """The decimal digits of NID_OPERATIONAL, NID_RADIO or NID_MN."""
    return f"{raw:0{_places(name)}x}".replace("f", "")


@cache
def _variable(name: str) -> Variable:
    variable = getattr(variables, name, None)
    if not isinstance(variable, Variable):
        raise ValueError(f"{name} is not a variable of the ETCS language")
    return variable


def _places(name: str) -> int:
    if (variable := _variable(name)).rule is None:
        raise ValueError(f"{name} is not a string of digits")
    return variable.bits // 4


def _step(variable: Variable, q_scale: int | None) -> float:
    if variable.scaled:
        if q_scale not in METRES_BY_Q_SCALE:
            raise ValueError(f"{variable.name} needs a Q_SCALE of 0, 1 or 2, not {q_scale}")
        return METRES_BY_Q_SCALE[q_scale]
    if variable.unit in _SI_PER_UNIT:
        return variable.resolution * _SI_PER_UNIT[variable.unit]
    if variable.resolution == 1:
        raise ValueError(f"{variable.name} is not a quantity")
    return variable.resolution
