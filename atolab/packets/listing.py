"""A decoded packet as a table and as JSON, and a hint at what else undecodable bytes may be."""

from collections.abc import Iterator
from itertools import groupby

from atolab.packets.lines import Line, failure
from atolab.terminal import printable
from protocol import KINDS, Codec, Field, Listing, PacketError, Value, codec
from protocol.declare import OneOf
from protocol.framing import ALE_HEADER, AleType

_HEADERS = ("bit", "width", "field", "raw", "meaning")
_WIDEST_RAW = 10
"""A longer raw value pushes its own meaning aside rather than the whole column."""
_RUNS_SHOWN_AS_ONE = ("X_", "DATA")


def report(codec: Codec, data: bytes, listing: Listing, *, lenient: bool) -> Line:
    """The value and fields of a packet, or its `error`; when lenient, as much as there is of each."""
    if not listing.problems or (lenient and listing.value is not None):
        return _as_json(listing)
    # Strict decoding stops at the first fault, lenient decoding at the last.
    fault = failure(listing.problems[-1 if lenient else 0])
    fault["error"] += _hint(codec, data)
    return {**_as_json(listing), **fault} if lenient else fault


def title(codec: Codec, value: Value) -> str:
    """What a decoded packet is called, and which packets it carries."""
    if codec is ALE_HEADER:
        return AleType(value["TYPE"]).name.replace("_", " ").capitalize()
    layout = codec.layout
    packet = layout.select(value.get(layout.selector.name, -1)) if isinstance(layout, OneOf) else layout
    carried = ", ".join(str(inner["NID_PACKET"]) for inner in value.get("packets", ()))
    return (packet.title if packet else "") + (f", with {carried}" if carried else "")


def _as_json(listing: Listing) -> Line:
    """`fields` and `meanings` run side by side."""
    document: Line = {
        "value": listing.value,
        "fields": [[field.name, field.bits, field.raw] for field in listing.fields],
        "meanings": [field.meaning for field in listing.fields],
    }
    if listing.problems:
        document["problems"] = [failure(problem) for problem in listing.problems]
    return document


def as_table(listing: Listing) -> str:
    """A line for each field, under a heading for each entry of a list."""
    rows: list[tuple[str, str, str, str, str]] = [_HEADERS]
    previous: list[str] = []
    for field, raw in _merged(listing.fields):
        steps = field.path.split(".") if field.path else []
        entered = [level for level in range(len(steps)) if steps[: level + 1] != previous[: level + 1]]
        rows += [("", "", f"{'  ' * level}{steps[level]}:", "", "") for level in entered]
        previous = steps
        meaning = f"!! {field.problem}" if field.problem else field.meaning
        rows.append((str(field.offset), str(field.bits), "  " * len(steps) + field.name, raw, meaning))
    bit, width, name, raw_width = (max(len(row[column]) for row in rows) for column in range(4))
    raw_width = min(raw_width, _WIDEST_RAW)
    lines = (f"{a:>{bit}}  {b:>{width}}  {c:<{name}}  {d:>{raw_width}}  {e}".rstrip() for a, b, c, d, e in rows)
    return "\n".join(map(printable, lines))


def _hint(failed: Codec, data: bytes) -> str:
    """The other profiles or versions of the kind under which the bytes decode, in words."""
    entry = KINDS[failed.kind]
    profiles = [name for name in entry.profiles if decodes(codec(failed.kind, profile=name), data)]
    if profiles:
        return f"; these bytes decode under profile {' or '.join(profiles)}"
    versions = [version for version in entry.versions if decodes(codec(failed.kind, version=version), data)]
    return f"; these bytes decode under version {' or '.join(versions)}" if versions else ""


def decodes(candidate: Codec, data: bytes) -> bool:
    try:
        candidate.decode(data)
    except PacketError:
        return False
    return True


def _merged(fields: list[Field]) -> Iterator[tuple[Field, str]]:
    """Each field with its raw value as text. The bytes of a text or of opaque data make one row."""
    for (name, _), group in groupby(fields, key=lambda field: (field.name, field.path)):
        run = list(group)
        if name.startswith(_RUNS_SHOWN_AS_ONE) and all(field.bits <= 8 for field in run):
            octets = bytes(field.raw << 8 - field.bits for field in run)
            meaning = octets.hex(" ") if name.startswith("DATA") else repr(octets.decode("latin-1"))
            yield run[0]._replace(bits=sum(field.bits for field in run), meaning=meaning), ""
        else:
            yield from ((field, str(field.raw) if field.bits <= 32 else f"{field.raw:#x}") for field in run)
