"""Each timing key can pass and can fail, and nothing passes for want of evidence."""

import pytest

from tests.conformance.rig import checks_of, never, seen, step

MOVING, STANDS, MOTION, DOORS = "train/moving", "train/standstill", "train/motion", "train/doors"


@pytest.fixture
def statuses(tmp_path):
    return lambda record, **keys: [check.status for check in checks_of(tmp_path, record, **keys)]


def running(start_s, end_s, speed=5):
    return [seen(time_s, MOTION, speed=speed) for time_s in range(start_s, end_s + 1)]


@pytest.mark.parametrize(("time_s", "status"), [(2.9, "fail"), (3, "pass"), (10, "pass"), (10.1, "fail")])
def test_a_step_comes_within_its_window(statuses, time_s, status):
    assert statuses([seen(time_s, MOVING)], steps=[step(MOVING, 10, not_within=3)]) == [status]


def test_steps_follow_each_other_unless_told_otherwise(statuses):
    record = [seen(1, STANDS), seen(8, MOVING), seen(17, DOORS)]
    assert statuses(record, steps=[step(MOVING), step(DOORS)]) == ["pass", "pass"]
    assert statuses(record, steps=[step(MOVING), step(STANDS), step(DOORS)]) == ["pass", "fail", "not reached"]
    assert statuses(record, steps=[step(MOVING), step(STANDS, after="start")]) == ["pass", "pass"]
    steps = [step(STANDS, id="stood"), step(MOVING), step(DOORS, after="stood")]
    assert statuses(record, steps=steps) == ["pass", "pass", "fail"]


def test_one_observation_passes_one_step(statuses):
    assert statuses([seen(1, MOVING)], steps=[step(MOVING), step(MOVING)]) == ["pass", "fail"]


def test_while_looks_at_the_latest(statuses):
    steps = [step(MOVING, **{"while": {DOORS: {"state": "closed"}}})]
    closed, opened = seen(1, DOORS, state="closed"), seen(2, DOORS, state="open")
    assert statuses([closed, seen(3, MOVING)], steps=steps) == ["pass"]
    assert statuses([closed, opened, seen(3, MOVING)], steps=steps) == ["fail"]
    assert statuses([seen(0.5, MOVING), closed], steps=steps) == ["fail"]


def test_another_train_does_not_count(statuses):
    assert statuses([seen(1, MOVING, train="13")], steps=[step(MOVING)]) == ["fail"]


@pytest.mark.parametrize(
    ("record", "end_s", "words"),
    [
        (running(1, 11) + running(12, 20, speed=0), 60, None),
        (running(1, 10) + running(11, 20, speed=0), 60, "{speed: 0}"),
        (running(1, 5), 60, "and then none"),
        (running(1, 3) + running(8, 20), 60, "and then none"),
        (running(1, 9), 9, "the run ended 2 s before the time was up"),
    ],
)
def test_lasts(tmp_path, record, end_s, words):
    (check,) = checks_of(tmp_path, record, end_s, steps=[step(MOTION, where={"speed": 5}, lasts=10)])
    assert check.status == ("fail" if words else "pass")
    assert (words or "") in check.seen


def test_what_is_not_cyclic_lasts_until_the_next(statuses):
    steps = [step(DOORS, where={"state": "open"}, lasts=10)]
    assert statuses([seen(1, DOORS, state="open"), seen(12, DOORS, state="closed")], steps=steps) == ["pass"]
    assert statuses([seen(1, DOORS, state="open"), seen(11, DOORS, state="closed")], steps=steps) == ["fail"]


@pytest.mark.parametrize(("time_s", "status"), [(1, "pass"), (4.9, "pass"), (5, "fail"), (9, "fail"), (11, "pass")])
def test_a_prohibition_holds_from_its_grace_to_its_end(statuses, time_s, status):
    record = [seen(2, MOVING), seen(10, STANDS), seen(time_s, DOORS)]
    steps = [step(MOVING, id="left"), step(STANDS, id="stood")]
    assert statuses(record, steps=steps, never=[never(DOORS, after="left", grace=3, before="stood")])[2] == status


def test_a_prohibition_holds_throughout_by_default(statuses):
    for time_s in (0, 59):
        assert statuses([seen(2, MOVING), seen(time_s, DOORS)], steps=[step(MOVING)], never=[never(DOORS)])[1] == "fail"


@pytest.mark.parametrize("window", [{"grace": 58}, {"grace": 8, "before": "stood"}])
def test_a_prohibition_with_no_time_to_watch_is_no_pass(tmp_path, window):
    steps, record = [step(MOVING, id="left"), step(STANDS, id="stood")], [seen(2, MOVING), seen(10, STANDS)]
    check = checks_of(tmp_path, record, steps=steps, never=[never(DOORS, after="left", **window)])[2]
    assert (check.status, check.role, check.expected) == ("fail", "bench", "some time in which to watch")


@pytest.mark.parametrize(("time_s", "status"), [(5, "fail"), (30, "not reached")])
def test_a_prohibition_ends_where_its_last_step_was_given_up(statuses, time_s, status):
    steps = [step(STANDS, id="stood")]
    assert statuses([seen(time_s, DOORS)], steps=steps, never=[never(DOORS, before="stood")]) == ["fail", status]


def test_nothing_is_compared_with_a_step_that_failed(statuses):
    differs = {"speed": {"not": {"as": "left.speed"}}}
    steps = [step(MOVING, id="left"), step(MOTION, after="start", where=differs)]
    assert statuses(running(1, 5), steps=steps, never=[never(MOTION, where=differs)]) == ["fail", *["not reached"] * 2]


def test_an_interference_that_never_fires_fails_the_case(tmp_path):
    rules = [{"sender": "ato-ts", "packet": "ss126/journey-profile", "drop": True}] * 2
    record = [seen(1, MOVING), seen(2, "scenario/interference", None, index=0)]
    checks = checks_of(tmp_path, record, steps=[step(MOVING)], interference=rules)
    assert [(check.label, check.status) for check in checks] == [("step 1", "pass"), ("interference 2", "fail")]


def test_an_accident_fails_every_case(statuses):
    assert statuses([seen(1, MOVING), seen(50, "train/accident")], steps=[step(MOVING)]) == ["pass", "fail"]


def test_a_failure_tells_what_was_expected_what_was_seen_and_what_lay_around(tmp_path):
    record = [seen(1, DOORS, state="closed"), seen(2, MOVING), seen(7, STANDS, station="Birch", error=-2.5, speed=0)]
    steps = [step(MOVING), step(STANDS, 70, where={"error": {"min": "-0.5 m"}})]
    check = checks_of(tmp_path, record, steps=steps)[1]
    assert check.expected == "within 70 s of 08:00:02.0: train/standstill {error: {min: -0.5 m}}"
    assert check.seen == "train/standstill at 08:00:07.0 {error: -2.5}, and the run ended 12 s before the time was up"
    assert check.around[0] == "08:00:01.0 train/doors {state: closed}"
