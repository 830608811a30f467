"""The frames of a pcap or pcapng file.

dpkt's own readers know only the first interface and section of a pcapng file, and pass over damage in silence.
"""

import struct
from collections.abc import Iterator
from itertools import count
from typing import IO, NamedTuple

from atolab.errors import InputError

SECTION, INTERFACE, OLD_PACKET, SIMPLE_PACKET, NAMES, ENHANCED_PACKET = 0x0A0D0D0A, 1, 2, 3, 4, 6
BYTE_ORDER_MAGIC = 0x1A2B3C4D
COMMENT, TIME_RESOLUTION, TIME_OFFSET = 1, 9, 14
IPV4_NAME, IPV6_NAME = 1, 2
LARGEST_BLOCK_BYTES = 2**24

_PCAP_TICKS_PER_S = {0xA1B2C3D4: 10**6, 0xA1B23C4D: 10**9}
_PCAP_FORMS = {
    struct.pack(f"{order}I", magic): (order, ticks) for magic, ticks in _PCAP_TICKS_PER_S.items() for order in "<>"
}
_SECTION_MAGIC = SECTION.to_bytes(4)
_ORDERS = {struct.pack(f"{order}I", BYTE_ORDER_MAGIC): order for order in "<>"}


class Frame(NamedTuple):
    number: int
    """From 1, as Wireshark counts."""
    time_s: float
    link_type: int
    data: bytes
    comment: str = ""


class _Interface(NamedTuple):
    link_type: int
    ticks_per_s: int
    offset_s: int


class CutShortError(InputError):
    """The file ends inside a frame, as when the capturing program was killed."""


def is_capture(opening: bytes) -> bool:
    """Whether a file that opens so is pcap or pcapng."""
    return opening[:4] in _PCAP_FORMS or (opening[:4] == _SECTION_MAGIC and opening[8:12] in _ORDERS)


def read_frames(file: IO[bytes], names: dict[bytes, str]) -> Iterator[Frame]:
    """The frames of a file for which `is_capture` holds. The names that it gives to addresses go into `names`."""
    magic = _exactly(file, 4, 1)
    return _pcap_frames(file, *_PCAP_FORMS[magic]) if magic in _PCAP_FORMS else _pcapng_frames(file, magic, names)


def _exactly(file: IO[bytes], size: int, number: int) -> bytes:
    if not 0 <= size <= LARGEST_BLOCK_BYTES:
        raise InputError(f"damaged at frame {number}: a block states the size {size}")
    if len(data := file.read(size)) < size:
        raise CutShortError(f"the file is cut short at frame {number}")
    return data


def _pcap_frames(file: IO[bytes], order: str, ticks_per_s: int) -> Iterator[Frame]:
    link_type = struct.unpack(f"{order}16xI", _exactly(file, 20, 1))[0] & 0xFFFF
    for number in count(1):
        if not (first := file.read(1)):
            return
        seconds, ticks, size = struct.unpack(f"{order}III4x", first + _exactly(file, 15, number))
        yield Frame(number, seconds + ticks / ticks_per_s, link_type, _exactly(file, size, number))


def _pcapng_frames(file: IO[bytes], opening: bytes, names: dict[bytes, str]) -> Iterator[Frame]:
    order, number, interfaces = "<", 1, list[_Interface]()
    while opening:
        opening += _exactly(file, 12 - len(opening), number)
        if opening[:4] == _SECTION_MAGIC:
            order, interfaces = _ORDERS.get(opening[8:], order), []
        kind, size = struct.unpack_from(f"{order}II", opening)
        block = opening + _exactly(file, size - 12, number)
        if block[-4:] != block[4:8]:
            raise InputError(f"damaged at frame {number}: the two sizes of a block differ")
        try:
            if kind == INTERFACE:
                interfaces.append(_interface(block[8:-4], order))
            elif kind == NAMES:
                names.update(_names(block[8:-4], order))
            elif kind in (OLD_PACKET, SIMPLE_PACKET, ENHANCED_PACKET):
                yield _frame(number, kind, block[8:-4], order, interfaces)
                number += 1
        except (struct.error, IndexError):
            raise InputError(f"damaged at frame {number}: a block is too short or names no interface") from None
        opening = file.read(1)


def _interface(body: bytes, order: str) -> _Interface:
    options = dict(_options(body[8:], order))
    resolution = options.get(TIME_RESOLUTION, b"\6")[0]
    ticks_per_s = (2 if resolution & 0x80 else 10) ** (resolution & 0x7F)
    (offset_s,) = struct.unpack(f"{order}q", options.get(TIME_OFFSET, bytes(8)))
    return _Interface(struct.unpack_from(f"{order}H", body)[0], ticks_per_s, offset_s)


def _frame(number: int, kind: int, body: bytes, order: str, interfaces: list[_Interface]) -> Frame:
    if kind == SIMPLE_PACKET:
        return Frame(number, 0.0, interfaces[0].link_type, body[4 : 4 + struct.unpack_from(f"{order}I", body)[0]])
    index, high, low, size = struct.unpack_from(f"{order}{'H2x' if kind == OLD_PACKET else 'I'}III", body)
    link_type, ticks_per_s, offset_s = interfaces[index]
    comment = dict(_options(body[20 + size + -size % 4 :], order)).get(COMMENT, b"").decode(errors="replace")
    return Frame(number, offset_s + (high << 32 | low) / ticks_per_s, link_type, body[20 : 20 + size], comment)


def _names(body: bytes, order: str) -> Iterator[tuple[bytes, str]]:
    for code, record in _options(body, order):
        if size := {IPV4_NAME: 4, IPV6_NAME: 16}.get(code):
            yield record[:size], record[size:].partition(b"\0")[0].decode(errors="replace")


def _options(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(data):
        code, size = struct.unpack_from(f"{order}HH", data, at)
        if not code:
            return
        yield code, data[at + 4 : at + 4 + size]
        at += 4 + size + -size % 4
