"""Packet 3 as `NationalValues`."""

import math

from protocol import Value
from protocol.etcs import to_si
from rail_model.national_values import ContactReaction, NationalValues

_PASSENGER = 1  # Q_NVKVINTSET


def national_values(packet: Value) -> NationalValues:
    """What the packet leaves out takes its default (3.18.2.5). Raises `ValueError` if it contradicts itself."""
    values = {
        name.lower(): _value(name, raw, packet["Q_SCALE"])
        for name, raw in packet.items()
        if name.lower() in NationalValues.model_fields
    }
    for kv_set in packet.get("kv_sets", ()):
        steps = [_step(step, "V_NVKVINT", "M_NVKVINT") for step in kv_set["steps"]]
        if kv_set["Q_NVKVINTSET"] == _PASSENGER:
            for step, entry in zip(steps, kv_set["steps"], strict=True):
                step["value_b"] = _value("M_NVKVINT", entry["M_NVKVINT_high"])
            values["m_nvkvint_passenger"] = _from_zero(steps)
            values |= {name.lower(): _value(name, kv_set[name]) for name in ("A_NVP12", "A_NVP23")}
        else:
            values["m_nvkvint_freight"] = _from_zero(steps)
    if "kr_steps" in packet:
        values["m_nvkrint"] = _from_zero([_step(step, "L_NVKRINT", "M_NVKRINT") for step in packet["kr_steps"]])
    return NationalValues.model_validate(values)


def _value(name: str, raw: int, q_scale: int | None = None) -> object:
    if name == "M_NVCONTACT":
        return list(ContactReaction)[raw]
    if name == "M_NVEBCL":
        return raw
    if name == "M_NVDERUN" or (name.startswith("Q_") and name != "Q_NVLOCACC"):
        return bool(raw)
    value = to_si(name, raw, q_scale)
    if value == math.inf:
        return None
    return value if name.startswith("V_") else round(value, 6)  # 63 × 0.05 must not exceed 3.15


def _step(entry: Value, above: str, factor: str) -> dict[str, object]:
    return {"above": _value(above, entry[above]), "value": _value(factor, entry[factor])}


def _from_zero(steps: list[dict[str, object]]) -> list[dict[str, object]]:
    return [{**steps[0], "above": 0.0}, *steps[1:]]
