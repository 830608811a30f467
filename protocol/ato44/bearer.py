"""Between a SUBSET-126 value, its payloads, and the ETCS packets that carry them."""

import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from protocol.ato44.variables import NO_SPEED, PART, SCREEN_DOOR_DATA, join_time, split_time
from protocol.declare import BitStream, Value
from protocol.declare.stream import MISSING
from protocol.errors import PacketError
from protocol.registry import codec
from protocol.ss126 import variables as ss126
from protocol.ss126.codes import PacketNumber

NID_XUSER = 500
"""Our choice. The values in service are assigned centrally (SUBSET-026 7.3.1.3)."""

_LONGEST_MESSAGE_BYTES = 1023  # SUBSET-026 7.5.1.48
_SHORTEST_MESSAGE_BYTES = 66
"""Leaves half of each part to data, which keeps the largest segment profile within the reassembler's bounds."""
_CARRIER_BYTES = 34
"""Message 136 with the longest position report and the head of packet 44 (266 bits). Message 24 needs less."""
_PART_HEADER_BYTES = 16

_PACKET_44, _BOTH_DIRECTIONS = 44, 2
_NUMBER = ss126.NID_PACKET_ATO.but(maximum=SCREEN_DOOR_DATA)


def split(value: Mapping[str, Any], *, message_bytes: int = _LONGEST_MESSAGE_BYTES) -> list[bytes]:
    """The payloads for a SUBSET-126 value. Each fits message 24 or 136 of at most `message_bytes`.

    A timing point of a journey profile may have a speed under ``V_TP``. NID_PACKET_ATO may also be `PLATFORM_DATA`
    or `SCREEN_DOOR_DATA`. A value that makes no packet raises `PacketError`.
    """
    if not _SHORTEST_MESSAGE_BYTES <= message_bytes <= _LONGEST_MESSAGE_BYTES:
        limits = f"{_SHORTEST_MESSAGE_BYTES} to {_LONGEST_MESSAGE_BYTES}"
        raise ValueError(f"message_bytes must be {limits}, not {message_bytes}")
    number, date, seconds = (
        variable.accept(value.get(variable.name, MISSING), BitStream(), "")
        for variable in (_NUMBER, ss126.T_Timestamp_Date, ss126.T_Timestamp_Seconds)
    )
    encode, t_time = codec("ato44").encode, join_time(date, seconds)
    whole = encode({**value, "T_TIME": t_time, "NID_ATO_HEADER": number})
    room = message_bytes - _CARRIER_BYTES
    if len(whole) <= room:
        return [whole]
    step = room - _PART_HEADER_BYTES
    pieces = [whole[start : start + step] for start in range(0, len(whole), step)]
    header = {"T_TIME": t_time, "NID_ATO_HEADER": PART, "NID_TRANSFER": zlib.crc32(whole), "N_PARTS": len(pieces)}
    return [encode({**header, "N_PART": index, "DATA": piece.hex()}) for index, piece in enumerate(pieces)]


def as_ss126(decoded: Value) -> Value:
    """The value that `split` was given, from the decoded whole payload, which it uses up."""
    number = decoded.pop("NID_ATO_HEADER")
    if number == PART:
        raise PacketError("NID_ATO_HEADER", 0, "the parts add up to another part")
    date, seconds = split_time(decoded.pop("T_TIME"))
    if number == PacketNumber.JOURNEY_PROFILE:
        for point in _timing_points(decoded):
            if point["V_TP"] == NO_SPEED:
                del point["V_TP"]
    return {"NID_PACKET_ATO": number, "T_Timestamp_Date": date, "T_Timestamp_Seconds": seconds, **decoded}


def _timing_points(journey: Value) -> Iterator[Value]:
    for segment in journey.get("segments", ()):
        yield from segment["timing_points"]


def wrap(payload: bytes, *, nid_xuser: int = NID_XUSER) -> Value:
    """The value of the ETCS packet 44 that carries a payload. It serves either direction."""
    return {"NID_PACKET": _PACKET_44, "Q_DIR": _BOTH_DIRECTIONS, "NID_XUSER": nid_xuser, "DATA": payload.hex()}


def unwrap(packet: Mapping[str, Any], *, nid_xuser: int = NID_XUSER) -> bytes | None:
    """The payload of a decoded ETCS packet, or None if it is no packet 44 for ATO."""
    if packet["NID_PACKET"] != _PACKET_44 or packet["NID_XUSER"] != nid_xuser:
        return None
    return bytes.fromhex(packet["DATA"])
