"""Level crossings at the wayside, and the driver before one that is not protected."""

import pytest
from pydantic import ValidationError

from atolab.simulation import Bench
from rail_model.infrastructure import Direction
from rail_model.messages.trackside import CrossingDetected
from rail_model.path import Path
from tests.samples import KMH, branch_line, shuttle
from train_sim import Ground, Wayside
from train_sim.actions import SetCrossing
from train_sim.cautions import LOOKING_MS
from train_sim.crossings import Approaches, TriggerWorked

PAIR = [{"id": "A", "start": 1000, "end": 1010}, {"id": "B", "start": 1200, "end": 1210}]


def line(**trigger):
    return branch_line(level_crossings=PAIR, crossing_triggers=[{"crossings": ["A", "B"], "distance": 500, **trigger}])


class Site:
    def __init__(self, network):
        self.wayside, self.now_ms = Wayside(Ground(network, {})), 0
        self.at_first = self.after()

    def after(self, *happenings, seconds=0):
        """What the interlocking is told."""
        wayside = self.wayside
        for happening in happenings:
            wayside.receive(self.now_ms, "test", happening)
        self.now_ms += 1000 * seconds
        if wayside.deadline_ms is not None and wayside.deadline_ms <= self.now_ms:
            wayside.wake(self.now_ms)
        told = {one.crossing: one.protected for _, one in wayside.outbox if isinstance(one, CrossingDetected)}
        wayside.outbox.clear()
        return told


COMES, GOES = TriggerWorked(0, True), TriggerWorked(0, False)
FAILS, IS_MENDED = (SetCrossing(crossing="B", protected=protected) for protected in (False, True))


def test_a_defect_shows_when_the_crossing_should_have_closed_and_until_it_is_mended():
    site = Site(line())
    assert site.at_first == {"A": True, "B": True}
    assert site.after(FAILS, COMES, seconds=14) == {}
    assert site.after(seconds=1) == {"B": False}
    assert site.after(GOES) == {}
    assert site.after(IS_MENDED) == {"B": True}


def test_a_crossing_that_fails_while_closed_says_so_at_once():
    site = Site(line())
    assert site.after(COMES, seconds=15) == {}
    assert site.after(FAILS) == {"B": False}


def test_crossings_that_are_not_relied_on_are_protected_only_until_the_last_train_has_gone():
    site = Site(line(relied_on=False))
    assert site.at_first == {"A": False, "B": False}
    assert site.after(COMES, IS_MENDED) == {}
    assert site.after(seconds=15) == {"A": True, "B": True}
    assert site.after(COMES, GOES, seconds=60) == {}
    assert site.after(GOES) == {"A": False, "B": False}


@pytest.mark.parametrize(("direction", "first", "last"), [(Direction.UP, 500, 1260), (Direction.DOWN, 1710, 950)])
def test_the_trigger_is_worked_from_either_side_until_the_rear_is_clear(direction, first, last):
    path = Path(line(), direction, ["main"])
    approaches, first, last = Approaches(path, 50), path.running(first), path.running(last)
    worked = [list(approaches.move_to(front)) for front in (first - 1, first + 1, last - 1, last + 1)]
    assert worked == [[], [COMES], [], [GOES]]


@pytest.mark.parametrize(
    ("names", "cause"), [(["C"], "no level crossing 'C'"), (["A", "A"], "already has a trigger"), (["P"], "is passive")]
)
def test_a_trigger_needs_crossings_of_its_own_that_can_close(names, cause):
    crossings = [*PAIR, {"id": "P", "start": 50, "end": 60, "passive": True}]
    with pytest.raises(ValidationError, match=cause):
        branch_line(level_crossings=crossings, crossing_triggers=[{"crossings": names, "distance": 500}])


def test_a_passive_crossing_is_never_protected():
    network = branch_line(level_crossings=[{**PAIR[1], "passive": True}])
    assert Site(network).at_first == {"B": False}
    with pytest.raises(ValidationError, match="never protected"):
        shuttle(network=network, events=[{"when": {"time": "08:00"}, "do": IS_MENDED}])


@pytest.mark.parametrize(
    ("stop_within", "speed", "reengage"),
    [(12, 10, "beyond-crossing"), (None, 5, "beyond-crossing"), (None, 30, "on-crossing")],
)
def test_the_driver_gets_over_an_unprotected_crossing_by_the_railways_rule(stop_within, speed, reengage):
    crossing = {"id": "X", "start": 400, "end": 415, "passive": True, "stop_within": stop_within, "speed": speed * KMH}
    network = branch_line(level_crossings=[crossing], ato={"reengage": reengage})
    bench, records = Bench(shuttle(network=network, trains=[{"number": "12", "preparation": 10}])), []
    bench.observers.append(records.append)
    bench.run(until_ms=bench.scenario.timetable.utc_ms(8 * 3600 + 85))
    motions = [record for record in records if record.kind == "motion"]
    on_it = [record for record in motions if 400 <= record.details["position"] <= 415]
    assert max(record.details["speed"] for record in on_it) <= (speed + 0.5) * KMH
    assert "braked_by_etcs" not in [record.kind for record in records]
    standing = [r for r in motions if r.details["position"] > 400 - (stop_within or 100) and not r.details["speed"]]
    assert (500 * len(standing) >= LOOKING_MS) if stop_within else not standing
    modes = [(record.time_ms, record.details["mode"]) for record in records if record.kind == "etcs_mode"]
    halfway = [mode for time_ms, mode in modes if time_ms <= on_it[len(on_it) // 2].time_ms][-1]
    assert (halfway, modes[-1][1]) == ("AD" if reengage == "on-crossing" else "FS", "AD")
