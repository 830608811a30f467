"""The codec of one kind of data: the generated code for speed, construct for reasons and listings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from construct import Container

from protocol.declare import BitStream, Layout, OneOf, Value
from protocol.declare.stream import Field
from protocol.errors import LayoutError, PacketError
from protocol.fast.decoding import Decode, decoder_of
from protocol.fast.encoding import Encode, encoder_of, selected
from protocol.fast.source import LazyTable


@dataclass(frozen=True)
class Listing:
    """Data read field by field. `value` is None if reading could not go on to the end."""

    fields: list[Field]
    problems: list[PacketError]
    value: Value | None


class Codec:
    """Decodes and encodes one kind of data in one version and profile. Get one from `protocol.codec`."""

    def __init__(self, kind: str, layout: Layout, *, version: str | None = None, profile: str | None = None) -> None:
        self.kind = kind
        self.layout = layout
        self.version = version
        self.profile = profile
        self._selector = layout.selector.name if isinstance(layout, OneOf) else ""
        self._decoders = LazyTable(self._decoder_for)
        self._encoders = LazyTable(self._encoder_for)
        self._any_decoder: Decode | None = None

    def __repr__(self) -> str:
        return f"codec({self.kind!r}, version={self.version!r}, profile={self.profile!r})"

    def with_layout(self, layout: Layout, *, profile: str) -> "Codec":
        """The same codec for a corrected declaration. A subclass overrides this to take profile files."""
        if layout is self.layout:
            return self
        if type(self) is not Codec:
            raise LayoutError(f"{profile}: a profile file cannot correct {self.kind}")
        return Codec(self.kind, layout, version=self.version, profile=profile)

    def decode(self, data: bytes) -> Value:
        """The value of one packet. Spare values, wrong lengths and wrong CRCs raise `PacketError`."""
        try:
            return self._decoders[data[0]](data)  # type: ignore[no-any-return]
        except LayoutError:
            raise
        except Exception:
            pass  # outside the handler, the real error has no context to distract from it
        return self.reference_decode(data)

    def encode(self, value: Mapping[str, Any]) -> bytes:
        """The bytes of one packet, with lengths, counts and CRCs worked out. A misfit raises `PacketError`."""
        try:
            return self._encoders[value.get(self._selector)](value)  # type: ignore[no-any-return]
        except LayoutError:
            raise
        except Exception:
            pass
        return self.reference_encode(value)

    def explain(self, data: bytes) -> Listing:
        """Decode leniently: list every field that can be read, with its meaning, and mark what is wrong."""
        stream = BitStream(_as_bytes(data), strict=False, listing=True)
        value = None
        try:
            value = self._parse(stream)
        except PacketError as error:
            stream.problems.append(error)
        causes = {(problem.offset, problem.field): problem.cause for problem in reversed(stream.problems)}
        fields = [field._replace(problem=causes.get((field.offset, field.name), "")) for field in stream.fields]
        return Listing(fields, stream.problems, value)

    def reference_decode(self, data: bytes) -> Value:
        """`decode` by construct alone."""
        return self._parse(BitStream(_as_bytes(data)))

    def reference_encode(self, value: Mapping[str, Any], *, strict: bool = True) -> bytes:
        """`encode` by construct alone. Unless `strict`, spare values and broken rules are sent as given."""
        stream = BitStream(strict=strict)
        self.layout._build(value, stream, Container(), "")
        return stream.octets(0, stream.tell())

    def _parse(self, stream: BitStream) -> Value:
        value: Value = self.layout._parse(stream, Container(), "")
        if extra := (stream.size - stream.tell()) // 8:
            stream.complain("end of packet", stream.tell(), f"{extra} more byte{'s' * (extra > 1)} after it", "")
        return value

    def _decoder_for(self, first_byte: int) -> Decode:
        layout = self.layout
        if isinstance(layout, OneOf) and layout.offset + layout.selector.bits == 8:
            return decoder_of(layout.select(first_byte % (1 << layout.selector.bits)))
        self._any_decoder = self._any_decoder or decoder_of(layout)
        return self._any_decoder

    def _encoder_for(self, number: object) -> Encode:
        return encoder_of(selected(self.layout, number) if isinstance(self.layout, OneOf) else self.layout)


def _as_bytes(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"a packet is bytes, not {type(data).__name__}; for hex use bytes.fromhex")
    return bytes(data)
