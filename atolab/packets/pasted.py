"""Bytes from text as people paste it: hex, a hex dump, binary or base64."""

import base64
import binascii
import re
from collections.abc import Callable

from atolab.errors import InputError

NOTATIONS = ("hex", "binary", "base64")

_WRAPPING = re.compile(r"""^(?:b(?=['"]))?['"`\u2018\u201c\u201e\[{(]+|(?<!['"`\]});])['"`\u2019\u201d\u201c\]});]+$""")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u00ad]")
_HEX_SEPARATOR = re.compile(r"[\s:,;_-]+|(?=\\x)")
_HEX_PREFIX = re.compile(r"^(?:0x|\\x)", re.IGNORECASE)
_DUMP_START = re.compile(r"0{4,8}(?::[ \t]|[ \t]{2})")
_DUMP_LINE = re.compile(
    r"""([0-9a-f]{4,8}) (?:
        :\s ((?:(?:[0-9a-f]{2})+ (?:\ |$))+)          # xxd: two spaces end the bytes
        | \s+ ((?:[0-9a-f]{2} (?:\ {1,2}|$)){1,16})   # Wireshark, hexdump -C: three do
        | $ )""",
    re.VERBOSE,
)


def guess_notation(text: str, decodes: Callable[[bytes], bool]) -> str:
    """The notation of the text. Zeros and ones are hex if they are few, or if `decodes` takes them so."""
    digits = re.sub(r"\s|_", "", _bare(text))
    if re.fullmatch(r"(?:0b)?[01]{16,}", digits):
        return "hex" if len(digits) % 2 == 0 and decodes(bytes.fromhex(digits)) else "binary"
    compact = re.sub(r"\s", "", _bare(text))
    if _DUMP_START.match(text.strip()) or not re.fullmatch(r"[A-Za-z0-9+/_-]+={0,2}", compact):
        return "hex"
    # Hex with a slip of the finger is valid base64 too, and must not be decoded as that.
    strays = len(re.findall(r"[^0-9a-fA-F_-]", re.sub(r"0[xX]", "", compact)))
    if compact.endswith("=") or strays > max(2, len(compact) // 5):
        return "base64"
    return "base64" if strays and len(compact) % 4 != 1 and decodes(_base64(text)) else "hex"


def parse(text: str, notation: str) -> bytes:
    """The bytes of the text. Bits that do not fill the last byte are followed by zeros."""
    data = {"hex": _hex, "binary": _binary, "base64": _base64}[notation](text)
    if not data:
        raise InputError("there is no data")
    return data


def _bare(text: str) -> str:
    return _WRAPPING.sub("", _INVISIBLE.sub("", text).strip()).strip()


def _hex(text: str) -> bytes:
    if _DUMP_START.match(text.strip()) and (dumped := _hex_dump(text)) is not None:
        return dumped
    digits: list[str] = []
    colons = ":" in text
    for token in filter(None, _HEX_SEPARATOR.split(_bare(text))):
        group = _HEX_PREFIX.sub("", token)
        if stray := re.search(r"[^0-9a-fA-F]", group):
            position = sum(map(len, digits)) + stray.start() + 1
            raise InputError(f"hex digit {position}: {stray.group()!r} is not one")
        # `0x4, 0x1f` and `4:1f` each give two bytes.
        digits.append(group.zfill(2) if group and (group != token or colons) else group)
    joined = "".join(digits)
    if len(joined) % 2:
        raise InputError(f"{len(joined)} hex digits are no whole number of bytes")
    return bytes.fromhex(joined)


def _hex_dump(text: str) -> bytes | None:
    """The bytes of a dump by Wireshark, `hexdump -C` or `xxd`; None if the first line is not one of those."""
    data = bytearray()
    for number, line in enumerate(text.strip().lower().splitlines(), 1):
        if not line.strip():
            continue
        found = _DUMP_LINE.match(line.strip())
        if not found and number == 1:
            return None
        if not found or int(found[1], 16) != len(data):
            raise InputError(f"line {number} of the hex dump: expected the offset {len(data):04x}, then bytes")
        data += bytes.fromhex(found[2] or found[3] or "")
    return bytes(data)


def _binary(text: str) -> bytes:
    bits = re.sub(r"\b0b|[\s_,:]", "", _bare(text))
    if stray := re.search(r"[^01]", bits):
        raise InputError(f"binary digit {stray.start() + 1}: {stray.group()!r} is not one")
    return (int(bits or "0", 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)


def _base64(text: str) -> bytes:
    compact = re.sub(r"\s", "", _bare(text)).rstrip("=").replace("-", "+").replace("_", "/")
    try:
        return base64.b64decode(compact + "=" * (-len(compact) % 4), validate=True)
    except (binascii.Error, ValueError) as error:
        raise InputError(f"neither hex nor base64: {error}") from None
