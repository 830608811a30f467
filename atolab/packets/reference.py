"""Writes docs/packets.md from the declarations: ``python -m atolab.packets.reference``."""

import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from protocol import KINDS, Codec, codec
from protocol.declare import (
    Bitset,
    Node,
    OneOf,
    Opaque,
    Packet,
    PaddedText,
    Record,
    Repeat,
    Series,
    Text,
    Variable,
    When,
)
from protocol.declare.conditions import render
from protocol.declare.fields import Derived
from protocol.etcs.nodes import OneOrMore

_WIDTH = 116
_INTRODUCTION = """\
# Packets

Every packet that atolab decodes and encodes, with the evidence for its layout. This page is generated from the
declarations: `python -m atolab.packets.reference > docs/packets.md`. [codecs.md](codecs.md) tells how to use them.

| Evidence | Meaning |
|---|---|
| specification | Follows the text of the clause that is cited. |
| one implementation | Matches one independent implementation bit for bit. The specification was not available. |
| provisional | Inferred in part. Expect to correct it in a [profile file](codecs.md#profile-files). |
| our own | The idea is published and the bits are ours. No other equipment will understand them. |

A layout lists its fields in wire order, each with its width in bits. The names are the keys of the packet's value.

| Notation | Meaning |
|---|---|
| `(L_PACKET 13)` | On the wire but not in the value: the encoder works it out. |
| `key=NAME 7` | The variable NAME, under another key. |
| `name: (N_ITER 5) times` | A list of the indented fields. |
| `name: once, then (N_ITER 5) times` | One list, of a first entry before the count and more entries after it. |
| `name:` | One nested value. |
| `SET[A 1, B 2]` | One word, from its least significant bit up. |
| `outer.Q_X` | A field of the enclosing list entry or packet. |
"""


def reference_page() -> str:
    sections = [_INTRODUCTION]
    for kind, entry in KINDS.items():
        sections.append(f"## {kind}\n\n{entry.summary}.\n")
        codecs = [codec(kind, version=v, profile=p) for p in entry.profiles or [None] for v in entry.versions or [None]]
        if type(codecs[0]) is Codec:
            sections += _tables(codecs)
        else:
            sections.append("It holds telegrams of kind [etcs-telegram](#etcs-telegram). Evidence: specification.\n")
    return "\n".join(sections)


def _tables(codecs: Sequence[Codec]) -> Iterator[str]:
    """A row for each packet and a block for each layout, each with the versions or profiles that have it."""
    rows: dict[tuple[int, str, str, str, str], list[str]] = {}
    layouts: dict[tuple[int, str, str], list[str]] = {}
    every = [each.version or each.profile or "" for each in codecs]
    for name, each in zip(every, codecs, strict=True):
        numbered = isinstance(each.layout, OneOf)
        for packet in dict.fromkeys(each.layout.children) if isinstance(each.layout, OneOf) else [each.layout]:
            number = packet.number if numbered and packet.number is not None else sys.maxsize
            title = packet.title.partition(", version")[0]
            rows.setdefault((number, title, packet.sender, packet.source, packet.evidence), []).append(name)
            layouts.setdefault((number, title, "\n".join(_lines(packet.members, "  "))), []).append(name)

    table = ["| Number | Name | In | Sent by | Source | Evidence |", "|--:|---|---|---|---|---|"]
    for (number, title, *about), names in sorted(rows.items(), key=lambda row: row[0][0]):
        table.append(f"| {' | '.join([_number(number), title, _span(names, every) or 'all', *about])} |")
    yield "\n".join(table) + "\n"
    blocks = [
        f"{_number(number)} {title}{f' ({span})' if (span := _span(names, every)) else ''}\n{text}".lstrip()
        for (number, title, text), names in sorted(layouts.items(), key=lambda layout: layout[0][0])
    ]
    yield "<details><summary>Layouts</summary>\n\n```text\n" + "\n\n".join(blocks) + "\n```\n\n</details>\n"


def _number(number: int) -> str:
    return "" if number == sys.maxsize else str(number)


def _span(names: Sequence[str], every: Sequence[str]) -> str:
    if len(names) == len(every):
        return ""
    unbroken = every.index(names[-1]) - every.index(names[0]) == len(names) - 1
    return f"{names[0]} to {names[-1]}" if unbroken and len(names) > 2 else ", ".join(names)


def _lines(members: Iterable[Node], indent: str) -> Iterator[str]:
    for nests, run in groupby(members, key=lambda member: _phrase(member) is None):
        if nests:
            yield from (line for member in run for line in _nested(member, indent))
        else:
            yield from _wrapped(filter(None, map(_phrase, run)), indent)


def _wrapped(phrases: Iterable[str], indent: str) -> Iterator[str]:
    # textwrap does not break at a no-break space, which so keeps a name with its width.
    text = ", ".join(phrase.replace(" ", "\xa0").replace(",\xa0", ", ") for phrase in phrases)
    lines = textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_long_words=False)
    return (line.replace("\xa0", " ") for line in lines)


def _phrase(node: Node) -> str | None:
    """A member in a few words, empty if it takes no bits, or None if it needs lines of its own."""
    match node:
        case Variable():
            return f"{'' if node.name == node.label else f'{node.name}='}{node.label} {node.bits}"
        case Derived():
            return f"({_phrase(node.variable)})"
        case Bitset():
            return f"{node.label}[{', '.join(filter(None, map(_phrase, node.members)))}]"
        case Text():
            return f"({_phrase(node.count)}), {node.name} text"
        case PaddedText():
            return f"{node.name} {node.width} text"
        case Opaque():
            return f"{node.key} to the end, as hex"
    return None if node.children else ""


def _nested(node: Node, indent: str) -> Iterator[str]:
    deeper = indent + "  "
    match node:
        case When():
            yield f"{indent}if {render(node.condition, lambda up, key: 'outer.' * up + key)}"
            yield from _lines(node.members, deeper)
            if node.otherwise:
                yield f"{indent}else"
                yield from _lines(node.otherwise, deeper)
        case Repeat() | OneOrMore():
            yield f"{indent}{node.name}: {'once, then ' * isinstance(node, OneOrMore)}({_phrase(node.count)}) times"
            yield from _lines(node.item.members, deeper)
        case Series():
            end = "" if node.until is None else f", then ({_phrase(node.end_marker)}) = {node.until}"
            numbers = sorted(node.choice.packets.keys() - {node.until})
            yield f"{indent}{node.name}: a list of {'these and of ' * bool(numbers)}unknown packets{end}"
            yield from _wrapped(map(str, numbers), deeper)
        case Record() if not isinstance(node, Packet):
            yield f"{indent}{node.name}:"
            yield from _lines(node.members, deeper)
        case _:
            raise TypeError(f"the reference has no notation for {type(node).__name__}")


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())
