"""The scripted operator on the whole bench."""

import pytest

from atolab import video
from atolab.conformance import find_cases, run_case
from atolab.conformance.files import HERE
from atolab.errors import InputError
from atolab.scenario import load_scenario
from atolab.simulation import Bench, simulate
from benchmarks.trains import FREIGHT

BASE = load_scenario(HERE / "bases" / "remote.yaml")
EXAMPLE = HERE.parents[1] / "examples" / "remote-driving.yaml"
EIGHT = 8 * 3600
PERMIT = {"action": "permit-remote-driving", "train": "12", "past": "A", "speed": "40 km/h"}


def at(seconds, **action):
    return {"when": {"time": EIGHT + seconds}, "do": action}


def run(seconds, *events, permit=PERMIT, remote=None, **changes):
    """The details of the events, by kind."""
    events = [at(-2, action="fail-etcs", train="12"), at(0, **permit), *events]
    scenario = BASE.revised(trains=[BASE.trains[0].revised(remote=remote or {})], events=events, **changes)
    bench, seen = Bench(scenario), {}
    bench.observers.append(lambda record: seen.setdefault(record.kind, []).append(record.details))
    bench.run(until_ms=scenario.timetable.utc_ms(EIGHT + seconds))
    assert "accident" not in seen
    return seen


def stops(seen):
    return [stop["position"] for stop in seen.get("standstill", ())]


def test_the_example_brings_the_train_in():
    outcome = simulate(load_scenario(EXAMPLE))
    assert (outcome.verdict, [stop.name for stop in outcome.trains[0].stops]) == ("pass", ["Birch"])


def test_a_board_is_passed_only_if_the_permission_names_it():
    assert stops(run(25, permit={**PERMIT, "past": None})) == [pytest.approx(235, abs=3)]


def test_a_freight_train_stops_at_the_board_downhill_over_a_slow_and_faulty_link():
    link = {"delay": 0.25, "jitter": 0.1, "loss": 0.02, "duplication": 0.1, "reordering": 0.02, "corruption": 0.02}
    line = {"start": -500, "gradient": -0.02}
    network = BASE.network.revised(
        tracks=[{"id": "main", "start": -500, "end": 1800}],
        gradients=[line],
        speed_limits=[{"start": -500, "speed": 20}],
    )
    remote = {"control_link": link, "picture_link": link, "limits": {"silence": 1, "command_age": 1.5}}
    seen = run(95, remote=remote, network=network, train_types={"unit": FREIGHT})
    assert stops(seen)[-1] == pytest.approx(590, abs=4)
    assert seen["packet_disregarded"]
    assert max(motion["speed"] for motion in seen["motion"]) < 41 / 3.6


def test_after_sliding_past_the_board_the_operator_does_not_drive_on():
    ice = at(0, action="set-friction", start=480, end=700, friction=0.03)
    seen = run(90, ice)
    assert 600 < stops(seen)[0] == seen["motion"][-1]["position"]
    assert seen["remote_control"][-1] == {"control": "stopped", "hindrance": "no-permission"}


def test_the_operator_acts_on_the_late_picture_and_not_on_the_truth():
    person = {"when": {"train": "12", "passes": 340}, "do": {"action": "place-object", "id": "p", "kind": "person"}}
    person["do"]["position"] = 420
    prompt, late = (run(30, person, remote={"picture_link": {"delay": delay}})["horn"][0] for delay in (0.0, 1.0))
    assert late["position"] - prompt["position"] == pytest.approx(late["speed"], abs=1.5)


def test_things_are_passed_slowly_near_the_track_and_at_speed_further_off():
    def speed_beside(offset):
        seen = run(42, at(0, action="place-object", id="p", kind="person", position=400, offset=offset))
        return next(motion["speed"] for motion in seen["motion"] if motion["position"] > 395) * 3.6

    assert (speed_beside(4), speed_beside(8)) == (pytest.approx(15, abs=1.5), pytest.approx(39, abs=1))


def test_an_open_crossing_is_passed_after_a_stop_and_a_failed_one_not_at_all():
    crossings = [{"id": "open", "start": 270, "end": 276, "passive": True}, {"id": "lit", "start": 340, "end": 350}]
    failure = at(0, action="set-crossing", crossing="lit", protected=False)
    seen = run(65, failure, network=BASE.network.revised(level_crossings=crossings))
    assert stops(seen) == [pytest.approx(260, abs=3), pytest.approx(330, abs=3)]
    assert [entry["crossing"] for entry in seen["on_crossing"]] == ["open"]


@pytest.mark.parametrize(
    ("link", "faults", "hindrance", "warning"),
    [
        ("control", {"delay": 1.2}, "no-commands", "link-lost"),
        ("picture", {"loss": 1}, "poor-picture", "picture-frozen"),
    ],
)
def test_a_bad_link_stops_the_train_for_good(link, faults, hindrance, warning):
    seen = run(28, at(12, action="disturb-remote-link", train="12", link=link, duration=5, faults=faults))
    assert seen["remote_control"][-1] == {"control": "stopped", "hindrance": hindrance}
    assert [warning] in [desk["warnings"] for desk in seen["desk"]]
    assert len(seen["moving"]) == len(seen["standstill"]) == 1


def test_a_link_that_is_too_slow_gives_no_control():
    seen = run(8, remote={"control_link": {"delay": 0.6}})
    assert "moving" not in seen
    assert "echoes a status of 1200 ms ago" in seen["packet_disregarded"][0]["reason"]


def test_without_the_extra_the_cases_with_video_are_unsupported(monkeypatch):
    monkeypatch.setattr(video, "available", lambda: False)
    assert {run_case(case).verdict for case in find_cases("UC_01_1_9_[235]")} == {"unsupported"}


@pytest.mark.skipif(not video.available(), reason="needs the extra 'video'")
def test_a_case_leaves_its_video_logs_and_a_blank_form(tmp_path):
    run_case(*find_cases("UC_01_1_9_3"), tmp_path).require_pass()
    folder = tmp_path / "video" / "12"
    assert len((folder / "frames.csv").read_text().splitlines()) > 200
    assert [row.endswith(",,,,,,,,") for row in (folder / "ratings.csv").read_text().splitlines()[1:]] == [True] * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("past: B", "past: Z", "events[2].do.past: no marker 'Z'; there are A, B, C"),
        ("    remote:\n", "    remote:\n      measure: true\n", "remote.measure: needs 'picture: video'"),
        ("permit-remote-driving, train: 12, speed: 40 km/h}", "switch-camera, train: 12, setting: x}", "no camera"),
    ],
)
def test_a_mistake_in_the_scenario_is_named(tmp_path, old, new, message):
    (path := tmp_path / "scenario.yaml").write_text(EXAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError) as refusal:
        load_scenario(path)
    assert message in str(refusal.value)
