"""The codec of a balise group's message: its telegrams one after another, held to the rules of `groups`.

The telegrams are all shaped or all unshaped. Offsets count from the start of the telegram that the path names.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from protocol.coding import Codec, Listing
from protocol.declare import Layout, Value
from protocol.declare.stream import brief
from protocol.errors import PacketError
from protocol.etcs import shaping
from protocol.etcs.groups import check_balise_group
from protocol.etcs.shaped_codec import ShapedCodec

_MOST_TELEGRAMS = 8  # SUBSET-026 7.5.1.82
_SHAPED_BYTES = [(format.bits + 7) // 8 for format in shaping.FORMATS]
_LONGEST_UNSHAPED_BYTES = (shaping.LONG.user_bits + 7) // 8
_FILL = bytes([0x00, 0xFF, 0xC0, 0xFC])
"""Zeros, ones, and the last byte of 210 and of 830 ones. None of them opens a telegram of a known version."""


class GroupCodec(Codec):
    """Its value is ``{"telegrams": [...]}``, in the order of reception."""

    def __init__(self, kind: str, layout: Layout, *, version: str | None = None, profile: str | None = None) -> None:
        super().__init__(kind, layout, version=version, profile=profile)
        self._unshaped = Codec(kind, layout, version=version, profile=profile)
        self._shaped = ShapedCodec(kind, layout, version=version, profile=profile)

    def with_layout(self, layout: Layout, *, profile: str) -> Codec:
        return GroupCodec(self.kind, layout, version=self.version, profile=profile)

    def decode(self, data: bytes) -> Value:
        return self.reference_decode(data)  # only the reference tells where an unshaped telegram ends

    def reference_decode(self, data: bytes) -> Value:
        listing = self.explain(data)
        if listing.problems or listing.value is None:
            raise listing.problems[0]
        return listing.value

    def encode(self, value: Mapping[str, Any]) -> bytes:
        return self.reference_encode(value)

    def reference_encode(self, value: Mapping[str, Any], *, strict: bool = True) -> bytes:
        telegrams = _telegrams_of(value)
        codec = self._shaped if any("shaping" in telegram for telegram in telegrams) else self._unshaped
        pieces = _each(partial(codec.reference_encode, strict=strict), telegrams)
        if strict and (problems := _inconsistencies(_each(codec.decode, pieces))):
            raise problems[0]
        return b"".join(pieces)

    def explain(self, data: bytes) -> Listing:
        listings = list(self._listings(bytes(memoryview(data))))
        fields, problems = [], []
        for index, listing in enumerate(listings):
            fields += [field._replace(path=_inside(index, field.path)) for field in listing.fields]
            problems += [_placed(index, problem) for problem in listing.problems]
        telegrams = [listing.value for listing in listings if listing.value is not None]
        if len(telegrams) < len(listings):
            return Listing(fields, problems, None)
        # The rules across telegrams presume that each is sound.
        return Listing(fields, problems or _inconsistencies(telegrams), {"telegrams": telegrams})

    def _listings(self, data: bytes) -> Iterator[Listing]:
        """A listing for each telegram, up to the first whose end cannot be found."""
        # One sound telegram at either end is enough, so that a damaged one is reported as such.
        shaped = any(_deshapes(end) for size in _SHAPED_BYTES for end in (data[:size], data[-size:]))
        for _ in range(_MOST_TELEGRAMS):
            listing, data = self._first_shaped(data) if shaped else self._first_unshaped(data)
            yield listing
            if listing.value is None or not data:
                return
        yield Listing([], [PacketError("N_PIG", 0, f"a group has at most {_MOST_TELEGRAMS} balises")], None)

    def _first_shaped(self, data: bytes) -> tuple[Listing, bytes]:
        size = next((size for size in _SHAPED_BYTES if _deshapes(data[:size])), None)
        if size is None:
            cause = "the next 43 or 128 bytes are no shaped telegram, as another of the group is"
            return Listing([], [PacketError("check bits", 0, cause)], None), b""
        return self._shaped.explain(data[:size]), data[size:]

    def _first_unshaped(self, data: bytes) -> tuple[Listing, bytes]:
        listing = self._unshaped.explain(data[:_LONGEST_UNSHAPED_BYTES])
        end = max((field.offset + field.bits for field in listing.fields), default=0)
        return listing, data[(end + 7) // 8 :].lstrip(_FILL)


def _deshapes(data: bytes) -> bool:
    with suppress(PacketError):
        return len(data) in _SHAPED_BYTES and bool(shaping.receive(data))
    return False


def _telegrams_of(value: object) -> Sequence[Mapping[str, Any]]:
    telegrams = value.get("telegrams") if isinstance(value, Mapping) else None
    if not (isinstance(telegrams, list | tuple) and all(isinstance(telegram, Mapping) for telegram in telegrams)):
        raise PacketError("telegrams", 0, f"must be a list of telegrams, not {brief(telegrams)}")
    if not 1 <= len(telegrams) <= _MOST_TELEGRAMS:
        raise PacketError("telegrams", 0, f"{len(telegrams)} entries, but a group has 1 to {_MOST_TELEGRAMS} balises")
    return telegrams


def _inconsistencies(telegrams: Sequence[Value]) -> list[PacketError]:
    return [PacketError("telegrams", 0, str(fault)) for fault in check_balise_group(telegrams)]


def _each(convert: Callable[[Any], Any], telegrams: Sequence[Any]) -> list[Any]:
    converted = []
    for index, telegram in enumerate(telegrams):
        try:
            converted.append(convert(telegram))
        except PacketError as error:
            raise _placed(index, error) from None
    return converted


def _placed(index: int, error: PacketError) -> PacketError:
    return PacketError(error.field, error.offset, error.cause, _inside(index, error.path))


def _inside(index: int, path: str) -> str:
    return f"telegrams[{index}].{path}".removesuffix(".")
