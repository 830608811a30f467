"""Zip archives, opened only if they expand within limits."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from atolab.errors import InputError

MAX_MEMBERS = 10_000
MAX_RATIO = 200
"""Tables pack by a factor of 5 to 50, and a run of one letter by 1000."""
_ANY_RATIO_UP_TO = 2**20
_ENCRYPTED = 0x1


@contextmanager
def open_archive(path: Path, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """The sizes that an archive states can be trusted, since `zipfile` reads no further than them."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check(path, archive.infolist(), max_bytes)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(f"{path}: a damaged zip archive: {error or 'it ends too soon'}") from None


def _check(path: Path, members: list[zipfile.ZipInfo], max_bytes: int) -> None:
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{path}: more than the limit of {MAX_MEMBERS:,} files in one archive")
    expanded = sum(member.file_size for member in members)
    if expanded > max_bytes:
        raise InputError(f"{path}: expands to {expanded >> 20:,} MiB, beyond the limit of {max_bytes >> 20:,} MiB")
    if expanded > max(_ANY_RATIO_UP_TO, MAX_RATIO * path.stat().st_size):
        raise InputError(f"{path}: expands to more than the limit of {MAX_RATIO} times its size")
    for member in members:
        if member.flag_bits & _ENCRYPTED:
            raise InputError(f"{path}, {member.filename}: protected by a password; unpack it first")
        # Only these two are unpacked piece by piece.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path}, {member.filename}: packed by a method other than deflate; unpack it first")
