"""A user's file or folder, and the kind of container that its first bytes show it to be."""

import json
import re
import zipfile
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from atolab.documents import Document
from atolab.errors import InputError

if TYPE_CHECKING:
    from atolab.importers.xml_files import Node

_HEAD_BYTES = 16_384
_OPENS_DATA = re.compile(r"[{\[]\s*([\"{\[}\]]|[\w ]+:|$)|%YAML|---\s*$|[\"']?(format|version|schema)[\"']?\s*:")
_YAML_LINE = re.compile(r"\s+\S|-(\s|$)|[^,;\t:]+:(\s|$)")


class Container(StrEnum):
    DATA = "YAML or JSON"
    XML = "XML"
    ZIP = "a zip archive"
    XLSX = "an XLSX workbook"
    FOLDER = "a folder"
    TEXT = "a text table"
    """Whatever is none of the others."""


@dataclass(frozen=True)
class Source:
    path: Path
    container: Container

    @classmethod
    def open(cls, path: str | Path) -> "Source":
        path = Path(path)
        try:
            return cls(path, _container(path))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror or error}") from None

    @cached_property
    def document(self) -> Document:
        return Document.read(self.path)

    @cached_property
    def xml(self) -> "Node":
        from atolab.importers.xml_files import read_xml

        return read_xml(self.path)

    @property
    def keys(self) -> set[object]:
        """The outermost keys of YAML or JSON, and none for anything else."""
        is_mapping = self.container is Container.DATA and isinstance(self.document.data, dict)
        return set(self.document.data) if is_mapping else set()


def _container(path: Path) -> Container:
    if path.is_dir():
        return Container.FOLDER
    if path.is_fifo():
        return Container.DATA  # A pipe can be read only once, so nobody may look ahead.
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(path)
    text = head.decode(json.detect_encoding(head), errors="replace").lstrip("\ufeff").strip()
    if text.startswith("<"):
        return Container.XML
    return Container.DATA if _is_data(text, path.suffix.lower()) else Container.TEXT


def _archive(path: Path) -> Container:
    try:
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"{path}: a damaged zip archive: {error}") from None
    if {"mimetype", "content.xml"} <= names or "xl/workbook.bin" in names:
        raise InputError(f"{path}: an ODS or XLSB file; save it as XLSX")
    return Container.XLSX if "xl/workbook.xml" in names else Container.ZIP


def _is_data(text: str, suffix: str) -> bool:
    """The suffix only decides for text that looks like neither data nor a table, so that it gets the right message."""
    lines = [line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")][:40]
    if not lines or _OPENS_DATA.match(lines[0]):
        return True
    if not lines[0][0].isspace() and 2 * sum(bool(_YAML_LINE.match(line)) for line in lines) > len(lines):
        return True
    has_columns = sum(any(mark in line for mark in ",;\t") for line in lines) > 1
    return suffix in (".yaml", ".yml", ".json") and not has_columns
