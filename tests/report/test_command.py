import gzip
from dataclasses import replace

import pytest

from atolab.report import Selection
from atolab.report.page import Report
from atolab.report.text import as_text
from atolab.trace import EventRecord, PacketRecord, read_trace
from tests.report.conftest import parcel, write_trace


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--train", "13"], "no train '13'; there are 12"),
        (["--from", "8 o'clock"], "--from: expected a time of day such as 08:05"),
        (["--from", "08:02", "--until", "08:01"], "--until 08:01 is not after --from 08:02"),
        (["--from", "11:00"], "nothing in the chosen period; the trace runs from 07:59:07 to 08:05:0"),
        (["--compare", "missing"], "missing: No such file"),
    ],
)
def test_a_wrong_choice_is_named(radio_only, atolab, tmp_path, options, message):
    result = atolab("report", radio_only, *options, "--out", tmp_path / "page.html")
    assert (result.status, message in result.err, (tmp_path / "page.html").exists()) == (2, True, False), result.err


def test_a_trace_of_nothing_but_its_header_has_a_report(lines, atolab, tmp_path):
    result = atolab("report", write_trace(tmp_path / "trace", lines[:1]), "--json")
    assert (result.status, parcel(tmp_path / "report.html", "chart-0")["rows"]) == (1, [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t": 10**17}, "its last record has the time 100000000000000000"),
        ({"details": {"position": float("nan"), "speed": 0, "energy_kwh": 0}}, "position and speed must be finite"),
        ({"details": {}}, "event 'motion' of train/12 at 1000 ms: a detail is missing"),
    ],
)
def test_an_unusable_record_is_named(lines, atolab, tmp_path, change, message):
    motion = next(line for line in lines if line.get("event") == "motion") | {"t": 1000}
    result = atolab("report", write_trace(tmp_path / "trace", [lines[0], motion | change]))
    assert (result.status, message in result.err) == (2, True), result.err


def test_a_disruption_is_told_beside_the_verdict(run, tmp_path):
    report = Report(read_trace(run), Selection(until_ms=2000))
    recording = report.recordings[0]
    held_up = replace(recording.outcome.trains[0], disruptions=("had <deer> in its way",))
    recording.outcome = replace(recording.outcome, trains=(held_up,))
    report.write(page := tmp_path / "page.html")
    assert "<li>Train 12 had &lt;deer&gt; in its way</li>" in page.read_text(encoding="utf-8")
    assert "It had <deer> in its way" in as_text(recording.outcome, page)


def test_another_writer_may_spell_the_records_its_own_way(lines, tmp_path):
    header = write_trace(tmp_path / "header", lines[:1]).read_bytes()
    packet = '{"hex": "0A", "kind": "ss130", "to": "b", "from": "a", "t": 5, "lost": false}'
    event = '{"t":6,"from":"a","event":"note","details":{"to":"b","hex":"zz"}}'
    (tmp_path / "trace").write_bytes(gzip.decompress(header) + f"{packet}\r\n\r\n{event}".encode())
    assert list(read_trace(tmp_path / "trace")) == [
        PacketRecord(5, "a", "b", "ss130", b"\n", False),
        EventRecord(6, "a", "note", {"to": "b", "hex": "zz"}),
    ]


def test_damage_far_into_a_trace_is_named_by_its_line(lines, atolab, tmp_path):
    place = next(n for n, line in enumerate(lines) if n > 9000 and "hex" in line)
    result = atolab("report", write_trace(tmp_path / "trace", [*lines[:place], lines[place] | {"hex": "abc"}]))
    assert (result.status, f"line {place + 1}: not a record" in result.err) == (2, True)
