"""From a profile file to a codec."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from protocol.coding import Codec
from protocol.declare import Constant, Crc, Layout, Node, OneOf, Packet, Variable, walk
from protocol.errors import LayoutError
from protocol.etcs.versions import version_number
from protocol.fast.decoding import nested_decoder
from protocol.profiles.editing import steps
from protocol.profiles.model import Correction, ProfileFile, parse_profile
from protocol.registry import KINDS, codec

LARGEST_FILE_BYTES = 2**20


def corrected_codec(kind: str, version: str | None, path: Path) -> Codec:
    """The codec of a kind under a profile file. A kind that the file does not mention keeps its default layout."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise LayoutError(f"{path}: {error.strerror}") from None
    if len(content) > LARGEST_FILE_BYTES:
        raise LayoutError(f"{path}: larger than the limit of {LARGEST_FILE_BYTES >> 20} MiB")
    return _corrected(kind, version, str(path), content)


@lru_cache(maxsize=128)
def _corrected(kind: str, version: str | None, name: str, content: bytes) -> Codec:
    corrections = [
        (f"{name}, correction {index + 1}", correction)
        for index, correction in enumerate(_verified(name, content).correction)
        if kind in correction.kind and (not correction.etcs_version or version in (None, *correction.etcs_version))
    ]
    bases = {correction.base for _, correction in corrections} - {None}
    if len(bases) > 1:
        raise LayoutError(f"{name}: the corrections of {kind} name different bases")
    base = codec(kind, version=version, profile=next(iter(bases), None))
    layout = base.layout
    for place, correction in corrections:
        if version is None and correction.etcs_version and isinstance(layout, OneOf):
            layout = _applied_by_stated_version(correction, place, layout)
        else:
            layout = _applied(correction, place, layout, set())
    return base.with_layout(layout, profile=name)


def _applied_by_stated_version(correction: Correction, place: str, layout: OneOf) -> OneOf:
    """For telegrams, whose M_VERSION chooses their layout."""
    numbers = set(map(version_number, correction.etcs_version or ()))
    corrected = {
        packet: _applied(correction, place, packet, set()) if packet.number in numbers else packet
        for packet in layout.children
    }
    packets = {number: corrected[packet] for number, packet in layout.packets.items()}
    return layout.copy_with(packets=packets, unknown=layout.unknown and corrected[layout.unknown])


@lru_cache(maxsize=16)
def _verified(name: str, content: bytes) -> ProfileFile:
    """The file, once each of its steps is known to change something: a misspelt name must not pass unnoticed."""
    profile = parse_profile(content, name)
    layouts: dict[tuple[str, str | None], Layout] = {}
    bases = {kind: correction.base for correction in profile.correction for kind in correction.kind if correction.base}
    for index, correction in enumerate(profile.correction):
        place, used = f"{name}, correction {index + 1}", set[str]()
        for kind in correction.kind:
            with _at(place):
                if (base := bases.get(kind)) and kind in KINDS and base not in KINDS[kind].profiles:
                    raise LayoutError(f"{kind} has no built-in profile {base!r} to take as its base")
                built_in = {
                    version: codec(kind, version=version, profile=base).layout
                    for version in _versions(correction, kind)
                }
            for version, layout in built_in.items():
                layouts[kind, version] = _applied(correction, place, layouts.get((kind, version), layout), used)
        for step, _ in steps(correction):
            if step not in used:
                kinds = " or ".join(correction.kind)
                raise LayoutError(f"{place}, {step}: nothing in {kinds} matches; docs/packets.md lists the names")
    return profile


def _versions(correction: Correction, kind: str) -> Sequence[str | None]:
    return correction.etcs_version or (KINDS[kind].versions if kind in KINDS else ()) or (None,)


def _applied(correction: Correction, place: str, layout: Layout, used: set[str]) -> Layout:
    original = set(walk(layout))
    for name, step in steps(correction):
        with _at(f"{place}, {name}"):
            before, layout = layout, step(layout)
        if layout is not before:
            used.add(name)
    with _at(place):
        for node in dict.fromkeys(walk(layout)):
            if node not in original:
                _check(node)
    return layout


def _check(node: Node) -> None:
    if isinstance(node, Packet):
        nested_decoder(node)  # generating it finds keys used twice and conditions that cannot be evaluated
    elif isinstance(node, Constant) and not node.variable.is_legal(node.raw):
        raise LayoutError(f"{node.variable.label} cannot hold its constant {node.raw}")
    elif isinstance(node, Crc) and node.variable.legal != ((0, (1 << node.algorithm.bits) - 1),):
        raise LayoutError(f"{node.variable.label} must hold every value of its CRC; change its width under crc")
    elif isinstance(node, Variable):
        if not node.legal:
            raise LayoutError(f"{node.label} has no legal value left")
        if node.default is not None and not node.is_legal(node.default):
            raise LayoutError(f"the default of {node.label}, {node.default}, is not a legal value")


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except LayoutError as error:
        raise LayoutError(f"{place}: {error}") from None
