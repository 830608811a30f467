"""RTP for H.264 in the non-interleaved mode of RFC 6184, and the two feedback messages of RFC 4585 that repair it."""

import re
import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

MOST_PAYLOAD_BYTES = 1200
"""Leaves room for IPv6, UDP, RTP and the SRTP tag in a packet of 1280 bytes."""
PAYLOAD_TYPE = 96
CAMERA_SSRC, SCREEN_SSRC = 1, 2
SEQUENCE_NUMBERS = 2**16
SEQUENCE_PARAMETER_SET = 7

_HEADER = struct.Struct("!BBHII")  # RFC 6184 5.1
_VERSION_2, _MARKER = 0x80, 0x80
_TICKS_PER_MS, _TIMESTAMPS = 90, 2**32

_TYPE_BITS, _F_AND_NRI_BITS = 0x1F, 0xE0  # RFC 6184 5.3
_SINGLE_UNITS, _STAP_A, _FU_A = range(1, 24), 24, 28  # Table 1
_FIRST_FRAGMENT, _LAST_FRAGMENT = 0x80, 0x40  # 5.8
_START_CODE = re.compile(b"\0\0\0?\1")

_FEEDBACK = struct.Struct("!BBHII")  # RFC 4585 6.1
_NACK = struct.Struct("!HH")  # 6.2.1
_FORMAT_1, _TRANSPORT_FEEDBACK, _PAYLOAD_FEEDBACK = 1, 205, 206


class StreamError(ValueError):
    """A datagram, or the picture that it belongs to, cannot be used."""


class RtpPacket(NamedTuple):
    sequence: int
    timestamp: int
    ends_picture: bool
    payload: bytes

    def encode(self) -> bytes:
        marked_type = _MARKER * self.ends_picture | PAYLOAD_TYPE
        return _HEADER.pack(_VERSION_2, marked_type, self.sequence, self.timestamp, CAMERA_SSRC) + self.payload

    @classmethod
    def decode(cls, data: bytes) -> Self:
        if len(data) <= _HEADER.size:
            raise StreamError("an RTP packet without a payload")
        flags, marked_type, sequence, timestamp, _ = _HEADER.unpack_from(data)
        if flags != _VERSION_2 or marked_type & ~_MARKER != PAYLOAD_TYPE:
            raise StreamError(f"not a plain RTP header of payload type {PAYLOAD_TYPE}")
        return cls(sequence, timestamp, bool(marked_type & _MARKER), data[_HEADER.size :])


class Feedback(NamedTuple):
    """A generic NACK (6.2.1) for the sequence numbers `missing`, or without any a picture loss indication (6.3.1)."""

    missing: tuple[int, ...] = ()

    def encode(self) -> bytes:
        entries = b"".join(_NACK.pack(sequence, 0) for sequence in self.missing)
        kind = _TRANSPORT_FEEDBACK if entries else _PAYLOAD_FEEDBACK
        return _FEEDBACK.pack(_VERSION_2 | _FORMAT_1, kind, 2 + len(self.missing), SCREEN_SSRC, CAMERA_SSRC) + entries

    @classmethod
    def decode(cls, data: bytes) -> Self:
        head, entries = data[: _FEEDBACK.size], data[_FEEDBACK.size :]
        kind = _TRANSPORT_FEEDBACK if entries else _PAYLOAD_FEEDBACK
        if len(head) < _FEEDBACK.size or tuple(head[:2]) != (_VERSION_2 | _FORMAT_1, kind) or len(entries) % _NACK.size:
            raise StreamError("neither a NACK nor a picture loss indication")
        return cls(
            tuple(
                (first + later) % SEQUENCE_NUMBERS
                for first, following in _NACK.iter_unpack(entries)
                for later in range(17)
                if (following << 1 | 1) >> later & 1
            )
        )


def timestamp_of(time_ms: int) -> int:
    """Our stamps count UTC itself, so that a receiver with a true clock knows the age of a picture."""
    return time_ms * _TICKS_PER_MS % _TIMESTAMPS


def time_of(timestamp: int, near_ms: int) -> int:
    return nearest(timestamp, near_ms * _TICKS_PER_MS, _TIMESTAMPS) // _TICKS_PER_MS


def nearest(wrapped: int, reference: int, modulus: int) -> int:
    """The number closest to `reference` that a wrapping counter would show as `wrapped`."""
    return reference + (wrapped - reference + modulus // 2) % modulus - modulus // 2


def unit_type(unit: bytes) -> int:
    return unit[0] & _TYPE_BITS


def split_units(byte_stream: bytes) -> list[bytes]:
    """The NAL units between the start codes of an encoder's output."""
    return [unit for unit in _START_CODE.split(byte_stream) if unit]


def join_units(units: Iterable[bytes]) -> bytes:
    return b"".join(b"\0\0\0\1" + unit for unit in units)


def packetise(units: Iterable[bytes]) -> Iterator[bytes]:
    """The payloads for these NAL units: each alone (5.6), or in fragments (5.8)."""
    room = MOST_PAYLOAD_BYTES - 2
    for unit in units:
        if len(unit) <= MOST_PAYLOAD_BYTES:
            yield unit
            continue
        for start in range(1, len(unit), room):
            place = _FIRST_FRAGMENT * (start == 1) | _LAST_FRAGMENT * (start + room >= len(unit))
            yield bytes([unit[0] & _F_AND_NRI_BITS | _FU_A, place | unit_type(unit)]) + unit[start : start + room]


def depacketise(payloads: Iterable[bytes]) -> Iterator[bytes]:
    """The NAL units in consecutive payloads (7.1). Other types of packet are ignored (5.4)."""
    remaining = iter(payloads)
    for payload in remaining:
        if (kind := unit_type(payload)) in _SINGLE_UNITS:
            yield payload
        elif kind == _STAP_A:
            yield from _aggregated(payload[1:])
        elif kind == _FU_A:
            yield _reassembled(payload, remaining)


def _aggregated(data: bytes) -> Iterator[bytes]:
    while data:
        size, data = int.from_bytes(data[:2]), data[2:]
        if not 0 < size <= len(data):
            raise StreamError("a size in an aggregation packet does not fit it")
        yield data[:size]
        data = data[size:]


def _reassembled(fragment: bytes, following: Iterator[bytes]) -> bytes:
    if len(fragment) < 2 or not fragment[1] & _FIRST_FRAGMENT:
        raise StreamError("a NAL unit lacks its first fragment")
    parts = [bytes([fragment[0] & _F_AND_NRI_BITS | fragment[1] & _TYPE_BITS]), fragment[2:]]
    while not fragment[1] & _LAST_FRAGMENT:
        fragment = next(following, b"")
        if len(fragment) < 2 or unit_type(fragment) != _FU_A or fragment[1] & _FIRST_FRAGMENT:
            raise StreamError("a NAL unit lacks its last fragment")
        parts.append(fragment[2:])
    return b"".join(parts)
