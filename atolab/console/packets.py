"""The latest packets of a run, and any packet field by field."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

from atolab.console.layout import Json
from atolab.errors import InputError
from atolab.packets import pasted
from atolab.packets.listing import decodes, report, title
from atolab.packets.options import chosen_codec
from atolab.report.messages import codec_of, coded_in
from atolab.report.scope import train_of
from atolab.trace import PacketRecord
from protocol import KINDS, Codec, PacketError, Value, ss126
from protocol.declare import OneOf
from rail_model.actor import Interface

KEPT_ROWS = 3000
SHOWN_ROWS = 60
_CYCLIC_KINDS = frozenset((Interface.SS130, Interface.SS139, Interface.PERCEPTION, Interface.REMOTE))
_POSITION_REPORT = 136
_CYCLIC_PACKETS = frozenset(
    {
        (Interface.SS126, ss126.PacketNumber.STATUS_REPORT),
        (Interface.SS126, ss126.PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT),
        (Interface.RADIO, _POSITION_REPORT),
    }
)


@dataclass(slots=True)
class Row:
    """One packet, or the latest of `count` cyclic ones since `first_ms` in which no coded variable has changed."""

    id: int
    record: PacketRecord
    title: str
    first_ms: int
    signature: Hashable = None
    count: int = 1

    def matches(self, kind: str, train: str, words: list[str]) -> bool:
        record = self.record
        if kind not in ("", record.kind) or (train and train not in map(train_of, (record.sender, record.receiver))):
            return False
        text = f"{record.sender} {record.receiver} {self.title} {'lost' * record.lost}".casefold() if words else ""
        return all(word in text for word in words)


class PacketList:
    def __init__(self, profile: str) -> None:
        self._profile = profile
        self._ids = count(1)
        self._each = deque[Row](maxlen=KEPT_ROWS)
        self._folded = deque[Row](maxlen=KEPT_ROWS)
        self._folds: dict[Hashable, Row] = {}

    def add(self, record: PacketRecord) -> None:
        codec = codec_of(record.kind, self._profile)
        try:
            value = codec.decode(record.data) if codec else {}
        except PacketError as error:
            self._add_single(record, f"does not decode: {error}")
            return
        if codec is None or not isinstance(layout := codec.layout, OneOf):
            self._add_single(record, title(codec, value) if codec else "")
            return
        number = value.get(layout.selector.name, -1)
        if record.kind not in _CYCLIC_KINDS and (record.kind, number) not in _CYCLIC_PACKETS:
            self._add_single(record, title(codec, value))
            return
        stream = record.sender, record.receiver, record.kind, number, record.lost
        # The coded variables of SUBSET-139 follow every turn from traction to brake, which would fill the list.
        signature = None if record.kind == Interface.SS139 else _coded(layout, number, value)
        fold = self._folds.get(stream)
        if fold and fold.signature == signature and fold.id >= self._folded[0].id:
            fold.record = record
            fold.count += 1
        else:
            fold = self._folds[stream] = Row(next(self._ids), record, title(codec, value), record.time_ms, signature)
            self._folded.append(fold)
            if len(self._folds) > 2 * KEPT_ROWS:  # at a trackside, senders come and go without end
                self._folds = {key: row for key, row in self._folds.items() if row.id >= self._folded[0].id}
        self._each.append(Row(next(self._ids), record, fold.title, record.time_ms))

    def latest(self, *, kind: str, train: str, text: str, folded: bool) -> list[Row]:
        """The newest first."""
        words = text.casefold().split()
        rows = reversed(self._folded if folded else self._each)
        return list(islice((row for row in rows if row.matches(kind, train, words)), SHOWN_ROWS))

    def _add_single(self, record: PacketRecord, says: str) -> None:
        self._each.append(row := Row(next(self._ids), record, says, record.time_ms))
        self._folded.append(row)


def _coded(layout: OneOf, number: int, value: Value) -> Hashable:
    names = coded_in(declared) if (declared := layout.select(number)) else ()
    return tuple(tuple(map(part.get, names)) for part in (value, *value.get("packets", ())))


def variants_of(kind: str) -> list[str]:
    return [*KINDS[kind].profiles, *KINDS[kind].versions]


def explain(kind: str, text: str, variant: str | None) -> Json:
    """What `atolab decode --lenient` shows. `variant` is a profile or a system version. Raises `InputError`."""
    if kind not in KINDS or variant not in (None, *variants_of(kind)):  # any other profile would be read as a file
        raise InputError(f"no built-in layout {kind} {variant or ''}".strip())
    is_version = variant in KINDS[kind].versions
    codec = chosen_codec(kind, variant if is_version else None, None if is_version else variant)
    notation = pasted.guess_notation(text, partial(decodes, codec))
    return _explained(codec, pasted.parse(text, notation)) | {"notation": notation}


def _explained(codec: Codec, data: bytes) -> Json:
    listing = codec.explain(data)
    findings = report(codec, data, listing, lenient=False)
    return {
        "title": title(codec, listing.value) if listing.value else "",
        "hex": data.hex(),
        "error": findings.get("error"),
        # As text, since a script's numbers hold only 53 bits.
        "fields": [
            field._asdict() | {"raw": str(field.raw), "pattern": f"{field.raw:0{field.bits}b}"}
            for field in listing.fields
        ],
    }
