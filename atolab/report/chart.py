"""The rows of the message sequence chart, and what opens behind each. `chart.js` draws them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from atolab.report.messages import Entry, Fold, Stream
from atolab.report.recording import Recording
from atolab.trace import EventRecord, PacketRecord
from protocol import KINDS, Field
from rail_model.actor import Interface

DETAILS_PER_CHUNK = 250
EVENTS, ROUTINE = "events", "routine"
_ROUTINE_EVENTS = ("section", "route", "points", "journey", "display", "journey_profile_sent", "journey_profile")
_ALARMS = (
    "bad_packet",
    "accident",
    "braked_by_etcs",
    "etcs_intervention",
    "htd_alert",
    "deadlock",
    "plan_fallback",
    "broke_apart",
    "action_refused",
)
_LONGEST_NOTE = 160


class Mark(NamedTuple):
    """A moment that another page links to, as `#ID`."""

    id: str
    time_ms: int
    label: str
    says: str
    has_failed: bool
    details: dict[str, str]


class Chart:
    """`rows` and `details` run side by side."""

    def __init__(self, recording: Recording, marks: Iterable[Mark] = ()) -> None:
        self._recording = recording
        self._states: dict[int, dict[str, str]] = {}
        items = [(entry.record.time_ms, *self._entry(entry), entry) for entry in recording.messages.entries]
        marked = [(mark.time_ms, *_mark(mark), None) for mark in marks]
        ordered = sorted([*items, *marked], key=lambda item: item[0])
        self.rows = [row for _, row, _, _ in ordered]
        self.details = [detail for _, _, detail, _ in ordered]
        self._places: dict[int, list[tuple[int, Entry]]] = defaultdict(list)
        for place, (*_, entry) in enumerate(ordered):
            if entry:
                self._places[id(entry.stream)].append((place, entry))

    def rows_of(self, streams: Iterable[Stream], *, repeats: bool) -> list[int]:
        placed = (found for stream in streams for found in self._places[id(stream)])
        return sorted(place for place, entry in placed if repeats or entry.record is entry.fold.first)

    def fields_at(self, row: int) -> list[Field]:
        return [Field(*field) for field in self.details[row]["fields"]]

    def as_json(self) -> dict[str, Any]:
        present = dict.fromkeys(row["group"] for row in self.rows if "group" in row)
        kinds = dict.fromkeys([*(interface.value for interface in Interface if interface in present), *present])
        groups = {
            kind: KINDS[kind].summary if kind in KINDS else kind for kind in kinds if kind not in (EVENTS, ROUTINE)
        }
        return {
            "origin": self._recording.origin_ms,
            "clock": self._recording.clock_name,
            "groups": groups,
            "trains": list(dict.fromkeys(row["train"] for row in self.rows if row.get("train"))),
            "detailsPerChunk": DETAILS_PER_CHUNK,
            "rows": self.rows,
        }

    def _entry(self, entry: Entry) -> tuple[dict[str, Any], dict[str, Any]]:
        record, fold, stream = entry.record, entry.fold, entry.stream
        row, detail = _event(record) if isinstance(record, EventRecord) else self._packet(record, fold, stream)
        row |= {"t": record.time_ms, "train": stream.train, "from": record.sender}
        if stream.is_cyclic and record is not fold.first:
            row |= {"note": "(the latest before the failure)"} if entry.is_pinned else {"isRepeat": True}
        elif stream.is_cyclic and fold.count > 1:
            row |= {"count": fold.count, "until": fold.last.time_ms}
        return row, detail

    def _packet(self, record: PacketRecord, fold: Fold, stream: Stream) -> tuple[dict[str, Any], dict[str, Any]]:
        listing = stream.codec.explain(record.data) if stream.codec else None
        fields, problems = (listing.fields, listing.problems) if listing else ([], [])
        row: dict[str, Any] = {"group": record.kind, "to": record.receiver, "label": fold.title or record.kind}
        if problems:
            row |= {"label": "Does not decode", "note": _shortened(str(problems[0])), "alarm": True}
        elif stream.is_cyclic and record is fold.first:
            row["note"] = self._changes(stream, fields)
        if record.lost:
            row["lost"] = True
        exact = [field if field.bits <= 32 else (*field[:3], f"{field.raw:#x}", *field[4:]) for field in fields]
        return row, {"hex": record.data.hex(), "fields": exact, "problems": list(map(str, problems))}

    def _changes(self, stream: Stream, fields: Sequence[Field]) -> str:
        """Why a new fold begins."""
        states = {field.name: meaning_of(field) for field in fields if field.name in stream.coded}
        before, self._states[id(stream)] = self._states.get(id(stream), states), states
        changed = (name for name, state in states.items() if before.get(name) != state)
        return _shortened("; ".join(f"{name} {_news(before.get(name, ''), states[name])}" for name in changed))


def _news(before: str, after: str) -> str:
    """Of a long list of flags, only those that have come or gone."""
    old, new = before.split(", "), after.split(", ")
    if not set(old) & set(new):
        return after
    return ", ".join(
        [*(f"+{flag}" for flag in new if flag not in old), *(f"−{flag}" for flag in old if flag not in new)]
    )


def meaning_of(field: Field) -> str:
    return field.meaning or str(field.raw)


def _event(record: EventRecord) -> tuple[dict[str, Any], dict[str, Any]]:
    told = {key: _worded(value) for key, value in record.details.items()}
    is_routine = record.kind in _ROUTINE_EVENTS or (record.kind == "vss" and record.time_ms == 0)
    words = (text if key == record.kind else f"{key} {text}" for key, text in told.items() if text and key != "train")
    row: dict[str, Any] = {
        "group": ROUTINE if is_routine else EVENTS,
        "label": record.kind,
        "note": _shortened(", ".join(words)),
    }
    if record.kind in _ALARMS:
        row["alarm"] = True
    return row, {"details": told}


def _worded(value: object) -> str:
    if value in (None, [], {}):
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")


def _mark(mark: Mark) -> tuple[dict[str, Any], dict[str, Any]]:
    label = f"{mark.label} {'FAILED' if mark.has_failed else 'passed'}"
    row = {"t": mark.time_ms, "mark": mark.id, "label": label, "note": mark.says, "alarm": mark.has_failed}
    return row, {"details": mark.details}


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_NOTE else f"{text[:_LONGEST_NOTE]}…"
