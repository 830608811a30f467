"""What a case can speak of: the names of packets and true events, and the keys of each."""

from collections.abc import Mapping
from enum import IntEnum
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple, TypeAlias

from atolab.documents import suggestion
from protocol import Codec, Value, codec, etcs, perception, remote, ss126, ss130, ss139
from protocol.declare import Node, Opaque, PaddedText, Text, Variable
from protocol.ss126.extensions import SessionCodec

Schema: TypeAlias = dict[str, "Variable | Schema | None"]
"""By key: a packet's variable, a nested value or list, or None for text and for facts in SI units."""

TELEGRAM = "balise/telegram"


class _Family(NamedTuple):
    prefix: str
    selector: str
    numbers: type[IntEnum]


_FAMILIES = {
    "ss126": _Family("ss126", "NID_PACKET_ATO", ss126.PacketNumber),
    "ss130": _Family("ss130", "NID_PACKET", ss130.PacketNumber),
    "ss139": _Family("ss139", "NID_PACKET", ss139.PacketNumber),
    "etcs-message": _Family("etcs", "NID_MESSAGE", etcs.Message),
    "perception": _Family("perception", "NID_PACKET", perception.PacketNumber),
    "remote": _Family("remote", "NID_PACKET", remote.PacketNumber),
}
KINDS = (*_FAMILIES, "etcs-telegram")


def _facts(*keys: str, **nested: Schema) -> Schema:
    return {**dict.fromkeys(keys), **nested}


_MOTION = ("track", "position", "speed", "acceleration", "effort", "energy_kwh", "station", "error")
_CAMERA = ("name", "width", "height", "frames_per_s", "kbit_per_s", "field_of_view_deg", "tilt_deg")
EVENTS: Mapping[str, Schema] = {
    "train/power-up": _facts(),
    "train/motion": _facts(*_MOTION),
    "train/moving": _facts(*_MOTION),
    "train/standstill": _facts(*_MOTION, "peak_jerk", "object", "margin"),
    "train/braked-by-etcs": _facts(*_MOTION, "brake"),
    "train/accident": _facts(*_MOTION, "cause", "object"),
    "train/control": _facts(*_MOTION, "controller", "previous", "cause"),
    "train/horn": _facts(*_MOTION, "on"),
    "train/etcs-failed": _facts(*_MOTION),
    "train/etcs-isolated": _facts(*_MOTION),
    "train/gateway-silent": _facts(*_MOTION),
    "train/on-crossing": _facts(*_MOTION, "crossing", "signal"),
    "train/journey-end": _facts(*_MOTION),
    "train/doors": _facts("state", "side"),
    "train/driver": _facts("input"),
    "train/display": _facts("shows", "stop"),
    "platform/display": _facts("train", "station", "shows"),
    "wayside/section": _facts("section", "occupied"),
    "wayside/points": _facts("points", "position"),
    "wayside/crossing": _facts("crossing", "state"),
    "wayside/object": _facts("id", "state"),
    "camera/video-started": _facts(*_CAMERA),
    "camera/camera-changed": _facts(*_CAMERA),
    "camera/video-stopped": _facts(),
    "screen/picture-state": _facts("state", "cause"),
    "screen/video-second": _facts("frames", "kbit_per_s", "latency_ms", "packets_lost", "datagrams_refused"),
    "screen/video-summary": _facts(
        *("camera", "frames_sent", "frames_shown", "frame_loss", "latency_mean_ms", "latency_p95_ms"),
        *("latency_max_ms", "longest_gap_ms", "kbit_per_s", "psnr_db", "ssim", "frames_shown_per_s"),
        *("before_first_picture_s", "degraded_s", "frozen_s"),
    ),
    "scenario/action": _facts("index", "action", "station", "passenger", "category"),
    "scenario/interference": _facts("index", "packet"),
}
"""The simulated world's own record. What an agent says of itself is left out on purpose."""

_POINT = ("station", "platform")
_PACKET_FACTS: Mapping[str, Schema] = {
    "ss126/journey-profile": _facts(
        segments=_facts(
            *("track", "start", "end"),
            timing_points=_facts(*_POINT, "arrival", "departure"),
            constraints=_facts("start", "end"),
        )
    ),
    "ss126/segment-profile": _facts(segments=_facts("track", "start", "end")),
    "ss126/status-report": _facts(
        position=_facts("at"), last_point=_facts(*_POINT), estimates=_facts(*_POINT, "arrival")
    ),
}
"""Identifiers are a supplier's own, so the observer adds what they stand for."""


def slug(words: str) -> str:
    return words.lower().replace("_", "-").replace(" ", "-")


def codec_for(kind: str, profile: str) -> Codec:
    """For the packets of one record, in their order: an extension's bits are legal once a handshake has agreed it."""
    return SessionCodec(profile) if kind == "ss126" else codec(kind)


def name_of(kind: str, value: Value) -> str:
    family = _FAMILIES.get(kind)
    return TELEGRAM if family is None else _names()[kind, value[family.selector]]


def resolve(pattern: str) -> list[str]:
    """The names that a name or a glob such as `etcs/*` stands for. Raises ValueError if there is none."""
    known = [*_names().values(), TELEGRAM, *EVENTS]
    if not (found := [name for name in known if fnmatchcase(name, pattern)]):
        raise ValueError(f"no packet or event {pattern!r}{suggestion(pattern, known)}")
    return found


@cache
def schema_of(pattern: str, *, with_facts: bool = True) -> Schema:
    """Without facts, it has only what a packet itself holds."""
    schema = _facts("clock") if with_facts else {}
    for name in resolve(pattern):
        if name in EVENTS:
            _merge(schema, EVENTS[name])
            continue
        _merge(schema, _keys(_declaration(name)))
        if with_facts:
            _merge(schema, {**_facts("lost", "trackside"), **_PACKET_FACTS.get(name, {})})
    return schema


@cache
def _names() -> dict[tuple[str, int], str]:
    return {
        (kind, number): f"{family.prefix}/{slug(number.name)}"
        for kind, family in _FAMILIES.items()
        for number in family.numbers
    }


def _declaration(name: str) -> list[Node]:
    if name == TELEGRAM:
        return [codec("etcs-telegram", version="3.0").layout]
    kind, number = next(key for key, known in _names().items() if known == name)
    profiles = ("b1", "b1-extended") if kind == "ss126" else (None,)
    packets = (packet for profile in profiles for packet in codec(kind, profile=profile).layout.children)
    return [packet for packet in packets if getattr(packet, "number", None) == number]


def _keys(nodes: list[Node]) -> Schema:
    schema: Schema = {}
    for node in nodes:
        if not node.name:
            _merge(schema, _keys(list(node.children)))
        elif isinstance(node, Variable):
            schema.setdefault(node.name, node)
        else:
            is_text = isinstance(node, Text | PaddedText | Opaque)
            _merge(schema, {node.name: None if is_text else _keys(list(node.children))})
    return schema


def _merge(schema: Schema, more: Schema) -> None:
    for key, entry in more.items():
        known = schema.setdefault(key, {} if isinstance(entry, dict) else entry)
        if isinstance(known, dict) and isinstance(entry, dict):
            _merge(known, entry)
