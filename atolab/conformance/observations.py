"""What an observer of the wires and the trains saw. Nothing that an agent says about itself gets through."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from atolab.conformance.vocabulary import EVENTS, KINDS, codec_for, name_of, slug
from atolab.trace import EventRecord, PacketRecord
from protocol import PacketError, Value
from rail_model.actor import Address, RemoteAddresses

UNDECODABLE = "undecodable"
INTERFERENCE, FAULT_SHOWN = "interference", "fault_shown"
"""The events by which the trace tells that the bench has changed a packet."""
_ON_A_TRAIN = ("ato-ob", "etcs-ob", "train", *RemoteAddresses._fields)


class Observation(NamedTuple):
    time_ms: int
    """Since the start of the record."""
    name: str
    """As in `vocabulary`, or UNDECODABLE with the keys `kind` and `error`."""
    train: str | None
    value: Value
    sender: Address
    receiver: Address = ""
    data: bytes = b""


def observe(records: Iterable[PacketRecord | EventRecord], profile: str) -> Iterator[Observation]:
    codecs = {kind: codec_for(kind, profile) for kind in KINDS}
    for record in records:
        if isinstance(record, EventRecord):
            source = "scenario" if record.kind == INTERFERENCE else record.sender.partition("/")[0]
            if (name := f"{source}/{slug(record.kind)}") in EVENTS:
                train = record.details.get("train") if source == "scenario" else _train_of(record.sender)
                yield Observation(record.time_ms, name, train, record.details, record.sender)
        elif record.kind in codecs:
            time_ms, sender, receiver, kind, data, lost = record[:6]
            try:
                value = codecs[kind].decode(data)
                name = name_of(kind, value)
            except PacketError as error:
                name, value = UNDECODABLE, {"kind": kind, "error": str(error)}
            value["lost"] = lost
            yield Observation(time_ms, name, _train_of(sender) or _train_of(receiver), value, sender, receiver, data)


def _train_of(address: Address) -> str | None:
    role, _, number = address.partition("/")
    return number if role in _ON_A_TRAIN else None
