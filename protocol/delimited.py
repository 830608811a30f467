"""Frames between delimiters, with escaping and a CRC.

Provisional: SUBSET-148 is said to frame packets so, but its text was not available. Every parameter can be changed.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from protocol.declare import CrcAlgorithm
from protocol.errors import PacketError


@dataclass(frozen=True)
class Delimited:
    """Between `start` and `end` are the packet and its CRC, with each special byte as `escape` and itself ^ `mask`."""

    start: int = 0x7E
    end: int = 0x7E
    escape: int = 0x7D
    mask: int = 0x20
    crc: CrcAlgorithm = field(default_factory=CrcAlgorithm)
    byte_order: Literal["big", "little"] = "big"

    def __post_init__(self) -> None:
        special = {self.start, self.end, self.escape}
        if self.escape in (self.start, self.end) or special & {byte ^ self.mask for byte in special}:
            raise ValueError("the escape must differ from the delimiters, and the mask must turn none into another")

    def frame(self, packet: bytes) -> bytes:
        content = packet + self._checksum(packet)
        escaped = self._special.sub(lambda found: bytes([self.escape, found[0][0] ^ self.mask]), content)
        return bytes([self.start, *escaped, self.end])

    def unframe(self, escaped: bytes) -> bytes:
        """The packet in what stood between two delimiters. Raises `PacketError`."""
        plain, *rest = escaped.split(bytes([self.escape]))
        if not all(rest):
            raise PacketError("escape", 0, "no escaped byte follows it")
        content = b"".join([plain, *(bytes([part[0] ^ self.mask]) + part[1:] for part in rest)])
        packet, stated = content[: -self._crc_bytes], content[-self._crc_bytes :]
        if stated != (computed := self._checksum(packet)):
            raise PacketError("CRC", 8 * len(packet), f"the frame has {stated.hex()}, its packet {computed.hex()}")
        return packet

    @property
    def _crc_bytes(self) -> int:
        return (self.crc.bits + 7) // 8

    def _checksum(self, packet: bytes) -> bytes:
        return self.crc.compute(packet).to_bytes(self._crc_bytes, self.byte_order)

    @cached_property
    def _special(self) -> re.Pattern[bytes]:
        return re.compile(b"[%s]" % re.escape(bytes({self.start, self.end, self.escape})))
