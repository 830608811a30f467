import gzip

import pytest

from atolab.errors import InputError
from atolab.scenario.files import as_document
from atolab.trace import EventRecord, PacketRecord, TraceWriter, read_trace
from rail_model.actor import Interface, Packet
from tests.samples import shuttle

RECORDS = [
    record
    for n in range(1500)
    for record in (
        PacketRecord(n, "rbc", 'a "name"', "etcs-message", n.to_bytes(3), n % 7 == 0),
        EventRecord(n, "train/12", "note", {"hex": n * n}),
    )
]


def write(writer):
    for record in RECORDS:
        if isinstance(record, EventRecord):
            writer.event(record)
        else:
            writer.packet(*record[:3], Packet(Interface(record.kind), record.data), record.lost)


@pytest.fixture
def path(tmp_path):
    with TraceWriter(tmp_path / "trace.jsonl.gz", shuttle(), 1234) as writer:
        write(writer)
    return tmp_path / "trace.jsonl.gz"


def test_records_come_back_as_written(path):
    trace = read_trace(path.parent)
    assert (trace.start_ms, as_document(trace.scenario)) == (1234, as_document(shuttle()))
    assert list(trace) == RECORDS
    assert list(trace.events()) == RECORDS[1::2]


@pytest.mark.parametrize("share", [0.3, 0.55, 0.9])
@pytest.mark.parametrize("unpack", [bytes, gzip.decompress])
def test_a_trace_cut_anywhere_is_read_to_its_last_whole_record(path, unpack, share):
    data = unpack(path.read_bytes())
    path.write_bytes(data[: round(len(data) * share)])
    records = list(read_trace(path))
    assert len(records) > len(RECORDS) * share / 2
    assert records == RECORDS[: len(records)]


def test_a_trace_is_never_overwritten(path):
    with pytest.raises(FileExistsError):
        TraceWriter(path, shuttle(), 0)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (b'"version":1', b'"version":9', "version 9 needs a newer atolab"),
        (b'{"format"', b"[", "line 1: not the header of an atolab trace"),
        (b'"hex":"000001"', b'"hex":"zz"', "line 4: not a record of a trace"),
    ],
)
def test_damage_is_named(path, right, wrong, message):
    path.write_bytes(gzip.decompress(path.read_bytes()).replace(right, wrong, 1))
    with pytest.raises(InputError, match=message):
        list(read_trace(path))
