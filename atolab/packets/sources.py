"""What `decode` reads from a file or standard input: text, raw bytes or a capture."""

import gzip
import io
import json
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

from atolab.errors import InputError

LARGEST_INPUT_BYTES = 2**22
_OPENING_BYTES = 12
_GZIP = b"\x1f\x8b\x08"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")


def names_a_file(argument: str) -> bool:
    """Whether an operand is meant as a file. Plain hex never is, and no notation of a packet ends like `.pcap`."""
    if re.fullmatch(r"[0-9a-fA-F]*", argument):
        return False
    try:
        return argument == "-" or bool(re.fullmatch(r"\S+\.[a-zA-Z]\w*", argument)) or Path(argument).exists()
    except (OSError, ValueError):  # too long for a name
        return False


class _Replay(io.RawIOBase):
    """A stream with the bytes put back that were read to tell what it is. A pipe cannot seek."""

    def __init__(self, opening: bytes, rest: Any) -> None:
        self._opening = io.BytesIO(opening)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._opening.readinto(buffer) or int(self._rest.readinto1(buffer))


@contextmanager
def opened(argument: str) -> Iterator[tuple[bytes, IO[bytes]]]:
    """The first bytes of a file, or of standard input for `-`, and all of it as a stream. Errors get its name."""
    name = "standard input" if argument == "-" else argument
    with nullcontext(sys.stdin.buffer) if argument == "-" else Path(argument).open("rb") as file:
        try:
            opening, stream = _peeked(file)
            yield _peeked(gzip.GzipFile(fileobj=stream)) if opening.startswith(_GZIP) else (opening, stream)
        except (zlib.error, gzip.BadGzipFile, EOFError) as error:
            raise InputError(f"{name}: the compressed data is damaged: {error}") from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


def _peeked(stream: IO[bytes] | gzip.GzipFile) -> tuple[bytes, IO[bytes]]:
    opening = stream.read(_OPENING_BYTES)
    ended = len(opening) < _OPENING_BYTES  # a terminal tells that only once
    return opening, io.BytesIO(opening) if ended else io.BufferedReader(_Replay(opening, stream))


def read_limited(stream: IO[bytes]) -> bytes:
    if len(content := stream.read(LARGEST_INPUT_BYTES + 1)) > LARGEST_INPUT_BYTES:
        raise InputError(f"larger than the limit of {LARGEST_INPUT_BYTES >> 20} MiB for one packet")
    return content


def as_text(content: bytes) -> str | None:
    """The content as UTF-8 or UTF-16 text, or None if it is raw bytes."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding).rstrip("\x1a")
    except UnicodeDecodeError:
        # A legacy code page shows in a no-break space or a quote, among much that is plain.
        text = content.decode("cp1252", errors="replace")
        return None if _CONTROL.search(text) or 2 * len(text.encode("ascii", "ignore")) <= len(text) else text
    unmarked = encoding.endswith(("-le", "-be"))
    return None if _CONTROL.search(text) or (unmarked and not text.isascii()) else text
