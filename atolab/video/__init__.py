"""The cab video of remote driving: H.264 over SRTP. It is our extension, and needs the extra `video`.

This module and `settings` import without the extra.
"""

from importlib.util import find_spec

from atolab.errors import InputError

__all__ = ["available", "require"]

_LIBRARIES = ("av", "PIL", "pylibsrtp")


def available() -> bool:
    return all(map(find_spec, _LIBRARIES))


def require() -> None:
    if not available():
        raise InputError("video needs the extra 'video': pip install 'atolab[video]'")
