"""Our own extensions of SUBSET-126: how two ends agree on them, and a codec that keeps them from anybody else.

They use bits and packet numbers that are spare in the standard, which `b1-extended` and `ktcs-extended` declare.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from protocol.coding import Codec, Listing
from protocol.declare import Value
from protocol.errors import PacketError
from protocol.registry import codec
from protocol.ss126.codes import DRIVERLESS_PACKETS, EXTENDED, PacketNumber
from protocol.ss126.conversions import version_from_wire, version_to_wire

DRIVERLESS = "driverless"
"""The extension for GoA3 and GoA4."""

_PRIVATE_MAJOR = 0
"""It is below every version of the standard, so a standard ATO-TS never picks it (SUBSET-125 7.9.3.2)."""
_BITS = {"on-request-stops": 1, "adhesion-categories": 2, DRIVERLESS: 4}
"""Of the minor version."""
_OWNERS = {
    "Q_On_Request": "on-request-stops",
    "Q_Stop_Request": "on-request-stops",
    "Q_Measured_Adhesion": "adhesion-categories",
}


def as_version(extensions: Collection[str]) -> int:
    """The M_ATO_Version by which a train offers these extensions, and an ATO-TS accepts them."""
    return version_to_wire(_PRIVATE_MAJOR, sum(_BITS[name] for name in set(extensions)))


def named_by(version: int) -> frozenset[str]:
    """The extensions that an M_ATO_Version stands for. One of the standard has none."""
    major, minor = version_from_wire(version)
    return frozenset(name for name, bit in _BITS.items() if major == _PRIVATE_MAJOR and minor & bit)


class SessionCodec(Codec):
    """The codec of a standard `profile`, which learns what is agreed from the handshakes that pass through it.

    A field of an extension that is not agreed with an engine is sent as zero, and refused as spare on receipt. A packet
    of such an extension is refused both ways.
    """

    def __init__(self, profile: str) -> None:
        self._standard = codec("ss126", profile=profile)
        super().__init__("ss126", self._standard.layout, profile=profile)
        self._agreed: dict[int, dict[tuple[int, int], frozenset[str]]] = {}
        """By engine, and then by ATO-TS."""

    def decode(self, data: bytes) -> Value:
        value = self._decode_extended(data) or self._standard.decode(data)
        self._learn(value)
        return value

    def encode(self, value: Mapping[str, Any]) -> bytes:
        agreed = self._agreed_with(value)
        if agreed and (value["NID_PACKET_ATO"] not in DRIVERLESS_PACKETS or DRIVERLESS in agreed):
            data = self._extended.encode(_restricted(value, agreed))
        else:
            data = self._standard.encode(value)
        self._learn(value)
        return data

    def explain(self, data: bytes) -> Listing:
        return (self._extended if self._decode_extended(data) else self._standard).explain(data)

    def reference_encode(self, value: Mapping[str, Any], *, strict: bool = True) -> bytes:
        return (self._extended if self._agreed_with(value) else self._standard).reference_encode(value, strict=strict)

    def forget(self, engine: int) -> None:
        self._agreed.pop(engine, None)

    @property
    def _extended(self) -> Codec:
        return codec("ss126", profile=f"{self.profile}{EXTENDED}")

    def _decode_extended(self, data: bytes) -> Value | None:
        if self._agreed:
            with suppress(PacketError):
                value = self._extended.decode(data)
                if (agreed := self._agreed_with(value)) and agreed.issuperset(_used(value)):
                    return value
        return None

    def _agreed_with(self, packet: Mapping[str, Any]) -> frozenset[str]:
        return frozenset[str]().union(*self._agreed.get(packet.get("NID_ENGINE", -1), {}).values())

    def _learn(self, packet: Mapping[str, Any]) -> None:
        if packet["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT:
            engine, agreed = packet["NID_ENGINE"], named_by(packet["M_ATO_Version"])
            if agreed or engine in self._agreed:
                self._agreed.setdefault(engine, {})[packet["NID_C"], packet["NID_ATOTS"]] = agreed


def _used(value: Mapping[str, Any]) -> Iterator[str]:
    if value.get("NID_PACKET_ATO", 0) in DRIVERLESS_PACKETS:
        yield DRIVERLESS
    for key, member in value.items():
        if isinstance(member, list):
            for entry in member:
                yield from _used(entry)
        elif key in _OWNERS and member:
            yield _OWNERS[key]


def _restricted(value: Mapping[str, Any], agreed: frozenset[str]) -> Value:
    return {
        key: [_restricted(entry, agreed) for entry in member] if isinstance(member, list) else member
        for key, member in value.items()
        if key not in _OWNERS or _OWNERS[key] in agreed
    }
