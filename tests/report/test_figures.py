from itertools import groupby

import pytest

from atolab.conformance import find_cases, run_case
from atolab.report import write_report
from atolab.trace import read_trace
from tests.report.conftest import by_name, parcel, write_trace


@pytest.fixture(scope="module")
def train(run):
    return parcel(run / "report.html", "train-12")


def states_of(figure, axis):
    return [state for state, _ in groupby(next(trace["y"] for trace in figure["data"] if trace["yaxis"] == axis))]


def test_the_true_speed_lies_under_the_limits(train):
    lines = by_name(train["speed"])
    assert (lines["True speed"]["x"][0], lines["True speed"]["x"][-1]) == pytest.approx((0.195, 3.295), abs=1e-3)
    assert 50 < max(lines["True speed"]["y"]) < max(lines["Line speed"]["y"]) == 80
    tops = {name: max(filter(None, lines[name]["y"])) for name in ("ETCS permitted", "ETCS intervention", "ATO plan")}
    assert tops["ETCS permitted"] == 80 < tops["ETCS intervention"]
    assert tops["ATO plan"] == pytest.approx(max(lines["True speed"]["y"]), abs=2)
    assert (min(lines["Gradient"]["y"]), max(lines["Gradient"]["y"])) == (-6, 10)


def test_the_phases_cover_the_journey_once(train):
    lines = by_name(train["speed"])
    spans = sorted(
        (start, end, phase)
        for phase in ("Traction", "Coasting", "Braking")
        for start, end in zip(lines[phase]["x"][::3], lines[phase]["x"][1::3], strict=True)
    )
    assert (spans[0][2], spans[-1][2]) == ("Traction", "Braking")
    assert sum(end - start for start, end, _ in spans) == pytest.approx(3.1, abs=0.005)


def test_only_the_adhesion_areas_that_the_train_met_are_drawn(train):
    areas = [shape for shape in train["speed"]["layout"]["shapes"] if shape["type"] == "rect"]
    assert sorted((area["label"]["text"], area["x0"], area["x1"]) for area in areas) == [
        ("Adhesion low", 2.0, 2.4),
        ("True friction 0.09", 2.1, 2.3),
    ]


def test_states_come_from_the_packets_whatever_the_agents_say(lines, tmp_path):
    lie = {"details": {"state": "FA", "mode": "TR"}}
    early = [line for line in lines if line.get("t", 0) < 55_000]
    lying = [line | lie if line.get("event") in ("ato_state", "etcs_mode") else line for line in early]
    write_report(read_trace(write_trace(tmp_path / "trace", lying)), tmp_path / "page")
    train = parcel(tmp_path / "page", "train-12")
    assert states_of(train["states"], "y") == ["SB", "FS", "AD", None]
    assert states_of(train["states"], "y2") == ["CO", "NA", "AV", "RE", "EG", None]
    assert train["statesCaption"] == "ATO state from SUBSET-139 packets. ETCS mode from SUBSET-130 packets."


def test_a_silent_device_has_no_state(lines, tmp_path):
    def is_heard(line):
        return line.get("t", 0) < 40_000 and not (line.get("kind") == "ss139" and 20_000 < line["t"] < 30_000)

    write_report(read_trace(write_trace(tmp_path / "trace", filter(is_heard, lines))), tmp_path / "page")
    assert states_of(parcel(tmp_path / "page", "train-12")["states"], "y2")[-4:] == ["AV", None, "AV", None]


def test_without_the_truth_the_train_is_drawn_as_it_reports_and_not_judged(radio_only, train, atolab, tmp_path):
    result = atolab("report", radio_only, "--out", tmp_path / "page.html")
    assert (result.status, "lacks the trains' true motion" in result.err) == (1, True)
    reported = by_name(parcel(tmp_path / "page.html", "train-12")["speed"])["Reported speed"]
    assert (reported["x"][0], reported["x"][-1]) == pytest.approx((0.195, 3.295), abs=0.005)
    assert max(reported["y"]) == pytest.approx(max(by_name(train["speed"])["True speed"]["y"]), abs=2)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert '<span class="unjudged">not judged' in page
    assert "did not stop" not in page
    assert "<td>08:05:00</td>" in page


def test_blocks_are_occupied_wherever_the_train_is(run):
    diagram = parcel(run / "report.html", "time-distance")
    assert (diagram["hasVss"], diagram["states"]) == (False, ["occupied"])
    boxes = [
        (start, start + duration, low, high)
        for section, _, start, duration, _ in diagram["spells"]
        for _, low, high in diagram["sections"][section]["stretches"]
    ]
    front = by_name(diagram["figure"])["12"]
    for time, place in zip(front["x"], front["y"], strict=True):
        assert any(start - 0.2 <= time <= end + 0.2 and low <= place <= high for start, end, low, high in boxes)
    assert sum(end - start for start, end, _, _ in boxes) < 2.5 * front["x"][-1]


def test_vss_states_are_those_that_the_case_saw(tmp_path):
    result = run_case(*find_cases(["HL3_2"]), tmp_path)
    write_report(read_trace(tmp_path), tmp_path / "page")
    diagram = parcel(tmp_path / "page", "time-distance")
    before_the_end = result.simulated_s - 0.02
    lasting = [
        (diagram["sections"][section]["stretches"][0][1], diagram["states"][state][0].upper())
        for section, state, start, duration, _ in diagram["spells"]
        if start <= before_the_end < start + duration and diagram["sections"][section]["name"].startswith("main/")
    ]
    in_the_area = "".join(letter for place, letter in sorted(lasting) if place >= 1)
    assert in_the_area == result.vss_states[-1].replace("F", "")
    assert "position reports" in parcel(tmp_path / "page", "train-1")["speedCaption"]
