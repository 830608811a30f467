"""What every train is told once: national values, and when to ask and report (packets 3, 57 and 58)."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Final

from protocol import Value
from protocol.etcs import Direction, TrackPacket, finest_scale, from_si, to_si
from rail_model.national_values import ContactReaction, KvStep, NationalValues, PassengerKvStep
from rail_model.network import Network

REPORT_CYCLE: Final = 5
"""Seconds between position reports."""
_REQUEST_CYCLE: Final = 10
_REQUEST_LEAD: Final = 20
_NO_REQUEST: Final = 1023
_NOT_BY_DISTANCE: Final = 32767
_AT_EVERY_LRBG: Final = 1
_NOW: Final = 32767

_QUANTITIES: Final = (
    "V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVLIMSUPERV V_NVUNFIT V_NVREL D_NVROLL V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP "
    "T_NVOVTRP D_NVPOTRP T_NVCONTACT D_NVSTFF A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3 M_NVAVADH"
)
_FLAGS: Final = "Q_NVSBTSMPERM Q_NVEMRRLS Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM M_NVDERUN Q_NVDRIVER_ADHES"


def parameter_packets(network: Network) -> list[Value]:
    requests = {"T_MAR": _REQUEST_LEAD, "T_TIMEOUTRQST": _NO_REQUEST, "T_CYCRQST": _REQUEST_CYCLE}
    return [
        _national_values(network.national_values, network.nid_c),
        {"NID_PACKET": TrackPacket.MA_REQUEST_PARAMETERS, "Q_DIR": Direction.BOTH, **requests},
        report_parameters(),
    ]


def report_parameters() -> Value:
    reports = {"T_CYCLOC": REPORT_CYCLE, "D_CYCLOC": _NOT_BY_DISTANCE, "M_LOC": _AT_EVERY_LRBG, "locations": []}
    return {"NID_PACKET": TrackPacket.POSITION_REPORT_PARAMETERS, "Q_DIR": Direction.BOTH, "Q_SCALE": 1, **reports}


def _national_values(values: NationalValues, nid_c: int) -> Value:
    """A value between two steps of its variable is rounded to the safe side."""
    scale = finest_scale(values.d_nvroll or 0, values.d_nvovtrp, values.d_nvpotrp, values.d_nvstff or 0)
    kr_lengths = [to_si("L_NVKRINT", raw) for raw in range(32)]
    pivots = {"A_NVP12": _down("A_NVP12", values.a_nvp12), "A_NVP23": _down("A_NVP23", values.a_nvp23)}
    return {
        "NID_PACKET": TrackPacket.NATIONAL_VALUES,
        "Q_DIR": Direction.BOTH,
        "Q_SCALE": scale,
        "D_VALIDNV": _NOW,
        "countries": [{"NID_C": nid_c}],
        **{name: _down(name, getattr(values, name.lower()), scale) for name in _QUANTITIES.split()},
        **{name: int(getattr(values, name.lower())) for name in _FLAGS.split()},
        "M_NVCONTACT": list(ContactReaction).index(values.m_nvcontact),
        "Q_NVLOCACC": from_si("Q_NVLOCACC", values.q_nvlocacc, rounding=math.ceil),
        "M_NVEBCL": values.m_nvebcl,
        "Q_NVKINT": 1,
        "kv_sets": [
            {"Q_NVKVINTSET": 0, "steps": _kv_steps(values.m_nvkvint_freight)},
            {"Q_NVKVINTSET": 1, **pivots, "steps": _kv_steps(values.m_nvkvint_passenger)},
        ],
        "kr_steps": [
            {"L_NVKRINT": bisect_right(kr_lengths, step.above) - 1, "M_NVKRINT": _down("M_NVKRINT", step.value)}
            for step in values.m_nvkrint
        ],
        "M_NVKTINT": from_si("M_NVKTINT", values.m_nvktint, rounding=math.ceil),
    }


def _kv_steps(steps: Sequence[KvStep]) -> list[Value]:
    entries = []
    for step in steps:
        entry = {"V_NVKVINT": _down("V_NVKVINT", step.above), "M_NVKVINT": _down("M_NVKVINT", step.value)}
        if isinstance(step, PassengerKvStep):
            entry["M_NVKVINT_high"] = _down("M_NVKVINT", step.value if step.value_b is None else step.value_b)
        entries.append(entry)
    return entries


def _down(name: str, quantity: float | None, scale: int | None = None) -> int:
    return from_si(name, math.inf if quantity is None else quantity, scale, rounding=math.floor)
