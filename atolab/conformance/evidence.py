"""Puts observations into words, for a failure."""

import json
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any

from atolab.conformance.observations import Observation
from atolab.conformance.vocabulary import Schema, schema_of
from protocol.declare import Variable
from rail_model.timetable import format_clock

CYCLIC = {
    *("ss130/status", "ss130/dmi", "ss130/static", "ss130/dynamic", "ss130/driver-inputs"),
    *("ss130/brake-decelerations", "ss139/command", "ss139/fast-status", "ss139/slow-status", "train/motion"),
    *("perception/object-list", "remote/command", "remote/status", "remote/sketch", "screen/video-second"),
}
TIMES_OF_DAY = ("clock", "arrival", "departure")
_NEIGHBOURS = 5
_MOST_BYTES = 160


def when(seen: Observation) -> str:
    clock = seen.value.get("clock")
    return f"{seen.time_ms / 1000:.2f} s" if clock is None else f"{format_clock(clock // 1)}.{int(clock * 10) % 10}"


def spell(conditions: Mapping[str, Any]) -> str:
    return json.dumps(conditions, ensure_ascii=False, default=str).replace('"', "")


def describe(seen: Observation, conditions: Mapping[str, Any]) -> str:
    """With the values of just those keys that the conditions ask about."""
    values = _asked_about(seen.value, conditions, schema_of(seen.name))
    return f"{seen.name} at {when(seen)} {spell(values) if values else ''}".rstrip()


def around(observations: Sequence[Observation], time_ms: int, culprit: Observation | None = None) -> tuple[str, ...]:
    """The nearest packets and events, of the cyclic ones only the culprit."""
    listed = [seen for seen in observations if seen.name not in CYCLIC or seen is culprit]
    middle = bisect_left(listed, time_ms, key=lambda seen: seen.time_ms)
    return tuple(map(_line, listed[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]))


def _line(seen: Observation) -> str:
    if not seen.receiver:
        return f"{when(seen)} {seen.name} {spell({k: v for k, v in seen.value.items() if k != 'clock'})}"
    lost, cut = " (lost)" * seen.value["lost"], "..." * (len(seen.data) > _MOST_BYTES)
    return f"{when(seen)} {seen.sender} > {seen.receiver} {seen.name}{lost} {seen.data[:_MOST_BYTES].hex()}{cut}"


def _asked_about(value: Mapping[str, Any], conditions: Any, schema: Schema) -> dict[str, Any]:
    if isinstance(conditions, list):
        return {key: found for one in conditions for key, found in _asked_about(value, one, schema).items()}
    shown: dict[str, Any] = {}
    for key, wanted in conditions.items():
        entry, found = schema.get(key), value.get(key)
        if key == "none" and key not in schema:
            shown |= _asked_about(value, wanted, schema)
        elif isinstance(entry, dict) and found is not None:
            entries = [_asked_about(one, wanted, entry) for one in ([found] if isinstance(found, dict) else found)]
            shown[key] = entries[0] if isinstance(found, dict) else entries
        elif isinstance(entry, Variable) and found is not None and (meaning := entry.meaning(found)):
            shown[key] = meaning.replace(" ", "-") if found in entry.codes else f"{found} ({meaning})"
        else:
            is_time = key in TIMES_OF_DAY and found is not None
            shown[key] = format_clock(found or 0) if is_time else found
    return shown
