"""The table of grades, and whole runs across the borders of areas."""

from itertools import permutations

import pytest

from ato_ob.driverless.grades import CONFIRMED_BY, Allowed, Grades
from rail_model.duties import Crew
from tests.driverless.rig import Run, at, passing, thing

NOBODY, ATTENDANT, DRIVER = Crew


def everywhere(grade):
    return Allowed(grade, grade, grade)


def grades_at(grade, fitted=4):
    grades = Grades(fitted, lambda kind, **details: None)
    for confirmed in (0, grade):
        grades.update(DRIVER, confirmed, everywhere(grade))
    assert grades.in_force == grade
    return grades


@pytest.mark.parametrize(("old", "new"), list(permutations(range(1, 5), 2)))
def test_every_change_waits_for_its_confirmation(old, new):
    grades = grades_at(old)
    grades.update(DRIVER, 0, everywhere(new))
    at_once = {old, new} == {1, 2} or (old, new) == (3, 4)
    assert (CONFIRMED_BY[old, new] is NOBODY) == at_once
    assert (grades.in_force, grades.offered) == ((new, None) if at_once else (old, new))
    grades.update(DRIVER, new, everywhere(new))
    assert (grades.in_force, grades.offered) == (new, None)


@pytest.mark.parametrize(("crew", "offered"), [(NOBODY, None), (ATTENDANT, 3), (DRIVER, 2)])
def test_no_grade_is_offered_that_the_crew_cannot_serve(crew, offered):
    grades = grades_at(4)
    grades.update(crew, 0, Allowed(here=4, soon=2, lasting=2))
    assert (grades.in_force, grades.offered) == (4, offered)


def test_a_confirmation_that_nobody_asked_for_changes_nothing():
    grades = grades_at(4)
    grades.update(DRIVER, 2, everywhere(2))
    assert grades.in_force == 4


def test_the_train_limits_the_grade():
    grades = grades_at(3, fitted=3)
    grades.update(NOBODY, 4, everywhere(4))
    assert (grades.in_force, grades.offered) == (3, None)


def areas(*stretches):
    return {"automation": {"grade": 4, "areas": [{"start": a, "end": b, "grade": grade} for a, b, grade in stretches]}}


def test_a_driver_drives_by_hand_hands_over_and_takes_back():
    line, train = areas((0, 300, 1), (1750, 2100, 2)), {"max_speed": "70 km/h"}
    run = Run(line=line, train=train, setup={"crew": "driver"}).run()
    assert run.column("grade", "grade") == [1, 2, 4, 2]
    assert run.column("train_grade", "grade")[-4:] == [1, 2, 4, 2]
    assert run.has_arrived
    assert not run.events("halt")


@pytest.mark.parametrize(
    ("setup", "events"), [({}, []), ({"crew": "driver"}, [at(5, "distract", train=12, duration=99)])]
)
def test_a_train_that_nobody_takes_over_stops_before_the_border(setup, events):
    run = Run(*events, line=areas((700, 2100, 2)), train={"max_speed": "30 km/h"}, setup=setup, until=80).run()
    assert run.column("standstill", "position") == [pytest.approx(685, abs=1)]
    assert run.column("train_halt", "cause") == ["no-staff"]


def test_without_a_repository_a_train_without_a_driver_stays_where_it_is():
    run = Run(line={"automation": {}}, until=10).run()
    assert not run.events("moving")
    assert run.column("halt", "cause") == ["no-repository"]
    assert not run.events("bad_packet")


def test_a_driver_takes_over_when_perception_fails():
    run = Run(passing(400, "fail-sensor", train=12, duration=200), setup={"crew": "driver"}).run()
    assert run.column("grade", "grade") == [4, 2]
    assert run.has_arrived
    assert len(run.events("standstill")) == 1


def test_a_goa1_train_is_never_driven_by_its_ato():
    run = Run(train={"automation": {"grade": 1}}, until=15).run()
    assert run.events("moving")
    assert run.column("ato_state", "state") == ["CO", "NA"]


@pytest.mark.parametrize(
    ("grade", "owner", "other"), [(3, "press-continue", "continue"), (4, "continue", "press-continue")]
)
def test_only_the_owner_of_a_disruption_lets_the_train_continue(grade, owner, other):
    events = (
        thing("debris", 260),
        at(25, "remove-object", id="debris"),
        at(28, other, train=12),
        at(35, owner, train=12),
    )
    run = Run(*events, line={"automation": {"grade": grade}}, setup={"crew": "attendant"}, until=38).run()
    assert [round(time) for time in run.times("moving")] == [1, pytest.approx(35.5, abs=1)]
    assert ["attendant" in cause for cause in run.column("order_refused", "cause")] == [True] * (grade == 3)


@pytest.mark.parametrize(("grade", "closes"), [(3, False), (4, True)])
def test_the_attendant_closes_the_doors_at_goa3_and_the_ato_at_goa4(grade, closes):
    stations = [
        {"name": name, "platforms": [{"start": start, "end": start + 100}]}
        for name, start in (("Ash", 105), ("Alder", 255), ("Birch", 1705))
    ]
    calls = [
        {"station": "Ash", "departure": "08:00"},
        {"station": "Alder", "arrival": "08:00:35", "departure": "08:00:50"},
        {"station": "Birch", "arrival": "08:02:40"},
    ]
    line, timetable = (
        {"stations": stations, "automation": {"grade": grade}},
        {"services": [{"number": 12, "calls": calls}]},
    )
    run = Run(line=line, timetable=timetable, setup={"crew": "attendant"}, until=70).run()
    assert any(packet.get("M_ATO_DoorRCl") for packet in run.packets("ss139")) == closes
    assert run.column("doors", "state")[-4:] == ["opening", "open", "closing", "closed"]
    assert len(run.events("moving")) == 2
