"""The codec of a balise telegram as it crosses the air gap.

Its value is the telegram's, with one more entry, `shaping`. Offsets of the telegram's own fields count user bits.
"""

from collections.abc import Callable, Mapping
from typing import Any

from protocol.coding import Codec, Listing
from protocol.declare import Layout, Value
from protocol.declare.stream import Field, brief
from protocol.errors import PacketError
from protocol.etcs import shaping

_SETTING_BITS = {"scrambling_bits": 12, "extra_shaping_bits": 10}


class ShapedCodec(Codec):
    """A telegram's codec, with shaping after its encoder and deshaping before its decoder."""

    def __init__(self, kind: str, layout: Layout, *, version: str | None = None, profile: str | None = None) -> None:
        super().__init__(kind, layout, version=version, profile=profile)
        self._unshaped = Codec(kind, layout, version=version, profile=profile)

    def with_layout(self, layout: Layout, *, profile: str) -> Codec:
        return ShapedCodec(self.kind, layout, version=self.version, profile=profile)

    def decode(self, data: bytes) -> Value:
        return _decoded(data, self._unshaped.decode)

    def reference_decode(self, data: bytes) -> Value:
        return _decoded(data, self._unshaped.reference_decode)

    def encode(self, value: Mapping[str, Any]) -> bytes:
        return _shaped(self._unshaped.encode(value), value)

    def reference_encode(self, value: Mapping[str, Any], *, strict: bool = True) -> bytes:
        return _shaped(self._unshaped.reference_encode(value, strict=strict), value)

    def explain(self, data: bytes) -> Listing:
        try:
            reception = shaping.receive(data)
        except PacketError as error:
            return Listing([], [error], None)
        listing = self._unshaped.explain(reception.user_data)
        value = listing.value and {**listing.value, "shaping": _described(reception)}
        return Listing(listing.fields + _tail_fields(reception), listing.problems, value)


def _decoded(data: bytes, decode: Callable[[bytes], Value]) -> Value:
    reception = shaping.receive(data)
    return {**decode(reception.user_data), "shaping": _described(reception)}


def _described(reception: shaping.Reception) -> Value:
    return {
        "format": reception.format.name,
        "scrambling_bits": reception.scrambling_bits,
        "extra_shaping_bits": reception.extra_shaping_bits,
        "inverted": reception.inverted,
        "rotation": reception.rotation,
    }


def _tail_fields(reception: shaping.Reception) -> list[Field]:
    arrival = f"{reception.format.name} format"
    if reception.inverted:
        arrival += ", received inverted"
    if reception.rotation:
        arrival += f", received from bit {reception.rotation} on"
    broken = "; ".join(map(str, shaping.broken_conditions(reception.telegram, reception.format)))
    parts = (
        ("control bits", shaping.DATA_END, shaping.CONTROL_END, arrival),
        ("scrambling bits", shaping.CONTROL_END, shaping.SCRAMBLING_END, ""),
        ("extra shaping bits", shaping.SCRAMBLING_END, shaping.EXTRA_END, ""),
        ("check bits", shaping.EXTRA_END, 0, f"correct, but {broken}" if broken else "correct"),
    )
    return [
        Field(reception.format.bits - top, top - end, name, reception.telegram % (1 << top) >> end, meaning, "shaping")
        for name, top, end, meaning in parts
    ]


def _shaped(telegram: bytes, value: Mapping[str, Any]) -> bytes:
    settings = value.get("shaping", {})
    if not isinstance(settings, Mapping):
        raise PacketError("shaping", 0, f"must be an object of named values, not {brief(settings)}")
    # A telegram ends in the ones of packet 255, so its trailing zeros are the padding to a whole byte.
    content = f"{int.from_bytes(telegram):0{8 * len(telegram)}b}".rstrip("0")
    size = _format_for(len(content), settings.get("format")).user_bits
    filled = content.ljust(size, "1") + "0" * (-size % 8)
    return shaping.shape(int(filled, 2).to_bytes(len(filled) // 8), prefer=_preference(settings))


def _format_for(bits: int, name: object) -> shaping.Format:
    named = [format for format in shaping.FORMATS if name in (None, format.name)]
    if not named:
        raise PacketError("format", 0, f'must be "short" or "long", not {brief(name)}', "shaping")
    for format in named:
        if bits <= format.user_bits:
            return format
    raise PacketError(
        "packets", format.user_bits, f"the telegram takes {bits} bits, but {format.user_bits} fit a {format.name} one"
    )


def _preference(settings: Mapping[str, Any]) -> tuple[int, int] | None:
    if not settings.keys() & _SETTING_BITS:
        return None
    for key, bits in _SETTING_BITS.items():
        if not (isinstance(raw := settings.get(key), int) and 0 <= raw < 1 << bits):
            raise PacketError(key, 0, f"must be an integer from 0 to {(1 << bits) - 1}, not {brief(raw)}", "shaping")
    return settings["scrambling_bits"], settings["extra_shaping_bits"]
