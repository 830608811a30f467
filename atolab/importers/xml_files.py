"""Reads a user's XML within limits, into elements that can say where they stood."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, final
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from atolab.documents import decode
from atolab.errors import InputError

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 50
MAX_VALUES = 250_000
"""Elements and attributes together."""


@final
@dataclass(slots=True, eq=False)
class Node:
    """An element. Names have lost their namespace prefix. It remembers what was asked of it, for `unread`."""

    path: Path
    line: int
    tag: str
    attributes: dict[str, str]
    children: "list[Node]" = field(default_factory=list)
    text: str = ""
    asked: tuple[str, ...] = ()
    """The names of attributes and children."""

    def get(self, name: str) -> str | None:
        """An attribute, or else the text of a child. Versions of a schema move values between the two."""
        if name in self.attributes:
            self._ask(name)
            return self.attributes[name].strip() or None
        child = self.child(name)
        return child.text or None if child else None

    def all(self, *tags: str) -> "list[Node]":
        self._ask(*tags)
        return [child for child in self.children if child.tag in tags]

    def child(self, *tags: str) -> "Node | None":
        """The child that may be there once."""
        found = self.all(*tags)
        if len(found) > 1:
            found[1].refuse(f"{self.tag} can have only one")
        return found[0] if found else None

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self.line}, {self.tag}: {cause}")

    def unread(self) -> dict[str, int]:
        """How often each element and attribute is there that nobody has asked for."""
        counts: dict[str, int] = defaultdict(int)
        for name in self._unread():
            counts[name] += 1
        return counts

    def _unread(self) -> Iterator[str]:
        yield from (f"{self.tag}/@{name}" for name in self.attributes if name not in self.asked)
        for child in self.children:
            yield from child._unread() if child.tag in self.asked else (child.tag,)

    def _ask(self, *names: str) -> None:
        self.asked += tuple(name for name in names if name not in self.asked)


def read_xml(path: Path) -> Node:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB")
    with path.open("rb") as file:
        raw = file.read(size)
    parser = DefusedExpatParser(forbid_dtd=True)
    parser.setContentHandler(builder := _Builder(path, parser))
    try:
        parser.feed(_decoded(path, raw))
        parser.close()
    except DefusedXmlException:
        raise InputError(f"{path}, line {builder.line}: a DOCTYPE is refused, and with it all entities") from None
    except SAXParseException as error:
        where = f"line {error.getLineNumber()}, column {(error.getColumnNumber() or 0) + 1}"
        raise InputError(f"{path}, {where}: not valid XML: {error.getMessage()}") from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(f"{path}, line 1: {error}; save the file as UTF-8") from None
    return builder.open[0].children[0]


def _decoded(path: Path, raw: bytes) -> str | bytes:
    """Text, unless the file declares a code page, which is left to the parser.

    An editor that saves as UTF-16 leaves the declared encoding as it was, so the first bytes overrule that.
    """
    raw = re.sub(rb"\A(\s{1,99})(<\?xml [^>]{0,99}>)", rb"\2\1", raw)  # as when it was pasted
    declared = re.match(rb"<\?xml [^>]{0,99}encoding\s*=\s*.([\w.-]+)", raw)
    return raw if declared and not declared[1].lower().startswith(b"utf") else decode(path, raw)


class _Builder(ContentHandler):
    def __init__(self, path: Path, place: Locator) -> None:
        super().__init__()
        self.open = [Node(path, 0, "", {})]
        self._texts: list[list[str]] = [[]]
        self._values = 0
        self._place = place

    @property
    def line(self) -> int:
        return self._place.getLineNumber() or 1

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        node = Node(self.open[0].path, self.line, _local(name), {})
        self._values += 1 + len(attrs)
        if len(self.open) > MAX_DEPTH:
            node.refuse(f"nested deeper than the limit of {MAX_DEPTH}")
        if self._values > MAX_VALUES:
            node.refuse(f"more than the limit of {MAX_VALUES:,} elements and attributes")
        node.attributes = {_local(key): value for key, value in attrs.items() if not key.startswith(("xmlns", "xsi:"))}
        self.open[-1].children.append(node)
        self.open.append(node)
        self._texts.append([])

    def characters(self, content: str) -> None:
        if self._texts[-1] or not content.isspace():
            self._texts[-1].append(content)

    def endElement(self, name: str) -> None:  # noqa: N802
        self.open.pop().text = "".join(self._texts.pop()).strip()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
