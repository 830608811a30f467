import gzip

import pytest

from atolab.report import scope
from atolab.trace import EventRecord, PacketRecord, read_trace
from tests.report.conftest import by_name, parcel, write_trace


def test_a_long_run_is_thinned_and_says_how(day, atolab, monkeypatch, tmp_path):
    monkeypatch.setattr(scope, "MOST_CHARTED_MS", 700_000)
    monkeypatch.setattr(scope, "MOST_SAMPLES", 1000)
    result = atolab("report", day, "--out", page := tmp_path / "page.html", "--json")
    assert (result.status, [len(train["stops"]) for train in result.json["trains"]]) == (0, [2] * 8)
    assert result.err.splitlines() == [
        "The chart has the messages of trains 12, 112, and not those of 6 others.",
        "The curves have a point every 3 s instead of every 0.5 s.",
    ]
    assert all(remark in page.read_text(encoding="utf-8") for remark in result.err.splitlines())
    assert parcel(page, "chart-0")["trains"] == ["12", "112"]
    assert max(row["t"] for row in parcel(page, "chart-0")["rows"] if not row["train"]) < 1_800_000
    last = parcel(page, "train-712")
    speed = by_name(last["speed"])["True speed"]
    assert len(speed["x"]) < 1000 / 8
    assert [round(x, 2) for x, y in zip(speed["x"], speed["y"], strict=True) if not y][-1] in (3.29, 3.3)
    assert "own events" in last["statesCaption"]


def test_a_chosen_train_and_period_come_in_full(day, atolab, monkeypatch, tmp_path):
    monkeypatch.setattr(scope, "MOST_CHARTED_MS", 1)
    choice = ("--train", 712, "--from", "09:44:20", "--until", "09:44:22")
    result = atolab("report", day, *choice, "--out", page := tmp_path / "page.html", "--json")
    assert (result.err, len(result.json["trains"])) == ("", 8)
    chart = parcel(page, "chart-0")
    assert (chart["trains"], sum(row["label"] == "ATO to train" for row in chart["rows"])) == (["712"], 41)
    assert 'id="parcel-train-12"' not in page.read_text(encoding="utf-8")


def test_skimming_passes_over_nothing_but_packets_aboard_other_trains(day):
    def is_wanted(record):
        is_aboard = isinstance(record, PacketRecord) and record.kind in ("ss130", "ss139", "etcs-telegram")
        return not is_aboard or record.sender.endswith("/12")

    trace = read_trace(day)
    assert list(trace.skim(["12"], 0, 10**9)) == list(filter(is_wanted, trace))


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


def test_another_writer_may_spell_the_records_its_own_way(lines, tmp_path):
    header = write_trace(tmp_path / "header", lines[:1]).read_bytes()
    packet = '{"hex": "0A", "kind": "ss130", "to": "b", "from": "a", "t": 5, "lost": false}'
    event = '{"t":6,"from":"a","event":"note","details":{"to":"b","hex":"zz"}}'
    (tmp_path / "trace").write_bytes(gzip.decompress(header) + f"{packet}\r\n\r\n{event}\r\n".encode())
    assert list(read_trace(tmp_path / "trace")) == [
        PacketRecord(5, "a", "b", "ss130", b"\n", False),
        EventRecord(6, "a", "note", {"to": "b", "hex": "zz"}),
    ]


def test_damage_far_into_a_trace_is_named_by_its_line(lines, atolab, tmp_path):
    place = next(n for n, line in enumerate(lines) if n > 9000 and "hex" in line)
    result = atolab("report", write_trace(tmp_path / "trace", [*lines[:place], lines[place] | {"hex": "abc"}]))
    assert (result.status, f"line {place + 1}: not a record" in result.err) == (2, True)
