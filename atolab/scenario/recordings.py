"""Reads recorded object lists: JSON Lines of the format `atolab-objects`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from atolab.documents import Document, read_text
from atolab.errors import InputError
from rail_model.base import InconsistencyError, Place
from train_sim.recording import RecordedList, check_recording

FORMAT: Final = "atolab-objects"
VERSION: Final = 1
MOST_ENTRIES: Final = 100_000
"""Lists and objects together, so that the scenario which stores them stays within the limits of a file."""


def load_recording(path: Path) -> tuple[RecordedList, ...]:
    """A header, then one list a line. A fault raises `atolab.errors.InputError`, with its line."""
    texts = read_text(path).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    lines = [_Line.parse(path, number, text) for number, text in enumerate(texts, 1) if text.strip()]
    if not lines:
        raise InputError(f"{path}: the file is empty")
    header, *records = lines
    if unknown := list(header.body(FORMAT, VERSION)):
        header.refuse((unknown[0],), "the first line holds only the format and the version")
    if not records:
        header.refuse((), "no object list follows")
    lists = tuple(record.validate(RecordedList, record.data) for record in records)
    if sum(1 + len(found.objects) for found in lists) > MOST_ENTRIES:
        raise InputError(f"{path}: more than the limit of {MOST_ENTRIES:,} lists and objects")
    try:
        check_recording(lists, sign=1 if lists[0].key(1) <= lists[-1].key(1) else -1)
    except InconsistencyError as error:
        index, *place = error.place
        records[int(index)].refuse(tuple(place), str(error))
    return lists


@dataclass
class _Line(Document):
    number: int

    @classmethod
    def parse(cls, path: Path, number: int, text: str) -> "_Line":
        try:
            return cls(path, text, json.loads(text, object_pairs_hook=_as_in_a_scenario), number)
        except json.JSONDecodeError as error:
            raise InputError(f"{path}, line {number}, column {error.colno}: not valid JSON: {error.msg}") from None
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        except RecursionError:
            raise InputError(f"{path}, line {number}: nested too deeply") from None

    def _line(self, place: Place) -> int:
        return self.number


def _as_in_a_scenario(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Other people's programs write these files, so a bare speed is in m/s, and a kind may have capitals."""
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key {key!r} is there twice")
        if key in ("along", "across") and type(value) in (int, float):
            mapping[key] = f"{value} m/s"
        else:
            mapping[key] = value.strip().lower() if key == "kind" and isinstance(value, str) else value
    return mapping
