"""What the first bytes of a failed pairing would have meant under other settings."""

from collections.abc import Iterator
from contextlib import suppress

from protocol import Codec, PacketError, codec
from protocol.delimited import Delimited
from protocol.framing import ALE_HEADER, ALE_HEADER_BYTES, PREFIXES

_LAYOUTS = (("ss126", "ktcs"), ("ss126", "b1"), ("ss130", None), ("ss139", None), ("remote", None))
"""Those with a length or CRC to check come before b1 could claim their bytes by chance."""
_TLS_RECORDS = (b"\x16\x03", b"\x15\x03")
_HTTP = (b"GET /", b"POST /", b"HEAD /", b"PUT /", b"HTTP/1.")


def diagnose(data: bytes, *, in_stream: bool, expected: Codec | None) -> str | None:
    """A finding in words, or None if the bytes fit nothing that we know."""
    if data.startswith(_TLS_RECORDS):
        return "these bytes are TLS: use tls://"
    if data.startswith(_HTTP):
        return "these bytes are HTTP: the API has a port of its own"
    with suppress(PacketError):
        codec("ktcs-udp").decode(data)
        return "these bytes are the KTCS envelope: use ktcs-udp://"
    for framing, packet in _readings(data):
        if layout := _layout_of(packet, expected):
            if framing:
                return f"these bytes decode {layout} with framing {framing}"
            return f"these bytes decode {layout}" + (", without any framing" if in_stream else "")
    with suppress(PacketError):
        ALE_HEADER.decode(data[:ALE_HEADER_BYTES])
        return "these bytes are ALE: use framing ale, over tcp:// or the same inside tls://"
    return None


def _readings(data: bytes) -> Iterator[tuple[str | None, bytes]]:
    """The first packet under each framing that fits."""
    for name, framing in PREFIXES.items():
        with suppress(PacketError):
            if len(data) >= framing.telling_bytes and (size := framing.size(data[: framing.telling_bytes])) <= len(
                data
            ):
                yield name, data[framing.header_bytes : size]
    delimited = Delimited()
    if data.startswith(bytes([delimited.start])):
        with suppress(PacketError):
            yield "delimited", delimited.unframe(data[1:].partition(bytes([delimited.end]))[0])
    yield None, data


def _layout_of(packet: bytes, expected: Codec | None) -> str | None:
    for kind, profile in _LAYOUTS:
        with suppress(PacketError):
            codec(kind, profile=profile).decode(packet)
            if expected and expected.kind == kind and profile:
                return f"under profile {profile}"
            return f"as {kind}" + (f" under profile {profile}" if profile else "")
    return None
