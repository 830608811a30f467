from atolab.report import scope
from atolab.trace import PacketRecord, read_trace
from tests.report.conftest import by_name, parcel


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
