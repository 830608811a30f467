"""The kinds of data that have a codec, each loaded when first asked for.

A kind names a module with a function ``layout(kind, version, profile)``. That returns the declaration (a `Packet`
or a `OneOf`), or a ready `Codec` where the kind is more than a declaration.
"""

import os
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from protocol.coding import Codec
from protocol.declare import Value
from protocol.errors import LayoutError

ETCS_VERSIONS = ("1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0")


class Kind(NamedTuple):
    """A kind of data. The first of its `profiles` is the default."""

    summary: str
    module: str
    profiles: tuple[str, ...] = ()
    versions: tuple[str, ...] = ()
    default_version: str | None = None
    """None for a kind that has no versions, or whose data states its own."""


def _etcs(summary: str, default_version: str | None) -> Kind:
    return Kind(summary, "protocol.etcs", versions=ETCS_VERSIONS, default_version=default_version)


KINDS: Mapping[str, Kind] = {
    "ss126": Kind(
        "ATO on-board and ATO trackside (SUBSET-126)",
        "protocol.ss126.packets",
        ("b1", "ktcs", "b1-extended", "ktcs-extended"),
    ),
    "ss130": Kind("ATO on-board and ETCS on-board (SUBSET-130)", "protocol.ss130.packets"),
    "ss139": Kind("ATO on-board and rolling stock (SUBSET-139)", "protocol.ss139.packets"),
    "ktcs-udp": Kind("UDP envelope of a KTCS ATO trackside", "protocol.ktcs_udp", ("ktcs",)),
    "etcs-packet-track": _etcs("ETCS packet, track to train (SUBSET-026 7.4.2)", "3.0"),
    "etcs-packet-train": _etcs("ETCS packet, train to track (SUBSET-026 7.4.3)", "3.0"),
    "etcs-message": _etcs("ETCS radio message (SUBSET-026 8.4.4)", "3.0"),
    "etcs-telegram": _etcs("Eurobalise telegram (SUBSET-026 8.4.2)", None),
    "etcs-loop": _etcs("Euroloop message (SUBSET-026 8.4.3)", None),
    "etcs-shaped": _etcs("Shaped Eurobalise telegram (SUBSET-036 4.3)", None),
    "etcs-group": _etcs("Telegrams of one balise group, checked together (SUBSET-026 8.4.1)", None),
    "ato44": Kind("ATO data in ETCS packet 44 (our own layout)", "protocol.ato44.layouts"),
    "perception": Kind("Object lists of a perception system (our own layout)", "protocol.perception.packets"),
    "remote": Kind("Remote control centre and train (our own layout)", "protocol.remote.packets"),
}


def codec(kind: str, *, version: str | None = None, profile: str | os.PathLike[str] | None = None) -> Codec:
    """The codec of a kind of data, in an ETCS system `version` such as ``"2.1"`` and a `profile` such as ``"ktcs"``.

    A `profile` that is not built in is the path of a profile file. Raises `LayoutError` if there is no such codec.
    """
    if kind not in KINDS:
        raise LayoutError(f"unknown kind {kind!r}; the kinds are {', '.join(KINDS)}")
    entry = KINDS[kind]
    if version is not None and version not in entry.versions:
        known = f"its versions are {', '.join(entry.versions)}" if entry.versions else "only ETCS kinds have one"
        raise LayoutError(f"{kind} has no version {version!r}; {known}")
    version = version or entry.default_version
    if profile is None or (isinstance(profile, str) and profile in entry.profiles):
        return _built_in(kind, version, profile or next(iter(entry.profiles), None))
    if not os.path.isfile(profile):  # noqa: PTH113 (unlike pathlib, it takes any string without raising)
        known = f" ({', '.join(entry.profiles)})" if entry.profiles else ""
        raise LayoutError(f"profile {os.fspath(profile)!r} is neither built in for {kind}{known} nor a file")
    from protocol.profiles.loading import corrected_codec  # late: pydantic is slow to import

    return corrected_codec(kind, version, Path(profile))


@cache
def _built_in(kind: str, version: str | None, profile: str | None) -> Codec:
    declared = import_module(KINDS[kind].module).layout(kind, version, profile)
    return declared if isinstance(declared, Codec) else Codec(kind, declared, version=version, profile=profile)


def decode(
    kind: str, data: bytes, *, version: str | None = None, profile: str | os.PathLike[str] | None = None
) -> Value:
    """The value of one packet. In a loop, keep the `codec` instead."""
    return codec(kind, version=version, profile=profile).decode(data)


def encode(
    kind: str, value: Mapping[str, Any], *, version: str | None = None, profile: str | os.PathLike[str] | None = None
) -> bytes:
    """The bytes of one packet. In a loop, keep the `codec` instead."""
    return codec(kind, version=version, profile=profile).encode(value)
