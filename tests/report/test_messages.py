from collections import Counter

import pytest

from atolab.report import Selection, messages
from atolab.report.chart import Chart
from atolab.report.page import Report
from atolab.report.recording import Recording
from atolab.trace import read_trace
from protocol import codec
from tests.report.conftest import parcel, write_trace

MOMENT = Selection(from_ms=50_000, until_ms=53_000)


@pytest.fixture(scope="module")
def rows(run):
    return parcel(run / "report.html", "chart-0")["rows"]


def chart_of(tmp_path, header, records):
    return Chart(Recording(read_trace(write_trace(tmp_path / "trace", [header, *records])), Selection()))


def test_folding_accounts_for_every_packet(rows, lines):
    counted = Counter()
    for row in rows:
        if "to" in row and not row.get("isRepeat"):
            counted[row["group"]] += row.get("count", 1)
    assert counted == Counter(line["kind"] for line in lines if "hex" in line)
    assert len(rows) < counted.total() / 40


def test_every_radio_packet_can_be_opened(rows, lines):
    for kind in ("ss126", "etcs-message", "etcs-telegram"):
        assert [row["t"] for row in rows if row["group"] == kind] == [x["t"] for x in lines if x.get("kind") == kind]


def test_a_fold_ends_where_a_coded_variable_changes(rows, lines):
    dmi = (line for line in lines if line.get("kind") == "ss130" and line["hex"].startswith("01"))
    held_ms = next(x["t"] for x in dmi if codec("ss130").decode(bytes.fromhex(x["hex"]))["Q_DWELLTIME_INFO"] == 2)
    assert [row["t"] for row in rows if "Q_DWELLTIME_INFO train hold" in row.get("note", "")] == [held_ms]


def test_of_a_set_of_flags_only_the_change_is_named(rows):
    notes = [
        row["note"] for row in rows if row["label"] == "Train to ATO, fast" and "Q_RST_SupTB" in row.get("note", "")
    ]
    assert any("Q_RST_SupTB +" in note for note in notes)
    assert not any("dynamic brake available" in note for note in notes[1:])


def test_the_fields_tile_the_bits(run):
    packets = [detail for detail in parcel(run / "report.html", "details-0-0") if "hex" in detail]
    assert len(packets) > 100
    for packet in packets:
        bits, end = f"{int(packet['hex'], 16):0{4 * len(packet['hex'])}b}", 0
        for offset, width, _, raw, *_ in packet["fields"]:
            assert (offset, int(bits[offset : offset + width], 2)) == (end, int(str(raw), 0))
            end += width
        assert len(bits) - end < 8


def test_a_short_period_has_each_packet(run, lines):
    chart = Chart(Recording(read_trace(run), MOMENT))
    expected = [line["hex"] for line in lines if "hex" in line and 50_000 <= line["t"] <= 53_000]
    assert [detail["hex"] for detail in chart.details if "hex" in detail] == expected


def test_a_damaged_or_lost_packet_is_never_folded_away(lines, tmp_path):
    commands = [line for line in lines[:3000] if line.get("hex", "").startswith("1f")][200:500]
    commands[150] = commands[150] | {"hex": commands[150]["hex"][:-8] + "00000000"}
    commands[250] = commands[250] | {"lost": True}
    rows = chart_of(tmp_path, lines[0], commands).rows
    assert [(row["t"], "CRC32" in row["note"]) for row in rows if row.get("alarm")] == [(commands[150]["t"], True)]
    assert [row["t"] for row in rows if row.get("lost")] == [commands[250]["t"]]


def test_interfaces_and_events_of_a_later_release_are_shown(lines, tmp_path):
    pings = [{"t": 100 * n, "from": "sonar/12", "to": "ato-ob/12", "kind": "sonar", "hex": "0a"} for n in range(200)]
    horn = {"t": 30_000, "from": "train/12", "event": "whistle", "details": {"tone": "low"}}
    chart = chart_of(tmp_path, lines[0], [*pings, horn])
    assert [(row["label"], row.get("count"), row.get("note")) for row in chart.rows] == [
        ("sonar", 200, ""),
        ("whistle", None, "tone low"),
    ]
    assert chart.as_json()["groups"] == {"sonar": "sonar"}


def test_a_full_chart_says_where_it_ends(run, monkeypatch):
    monkeypatch.setattr(messages, "MOST_ENTRIES", 100)
    report = Report(read_trace(run), Selection())
    assert len(report.recordings[0].messages.entries) <= 100
    assert list(report.thinning()) == ["The chart is full at 07:59:15."]
    assert report.recordings[0].histories["12"].timelines["ato"].source == "the ATO-OB's own events"
