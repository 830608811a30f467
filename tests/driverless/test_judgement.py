"""The tracker and the processing module, on object lists alone."""

from random import Random

import pytest

from ato_ob.driverless.judgement import Verdict, judge
from ato_ob.driverless.repository import Place
from ato_ob.driverless.tracking import Detection, Reading, Tracker
from protocol.perception import ObjectClass
from protocol.ss126 import EntryKind, PlaceSide

UNKNOWN, PERSON, CAR, TRAIN, ANIMAL, HARE, DEBRIS, FIRE, SMOKE = ObjectClass
CLEAR, CAUTION, THREAT, OBSTACLE = Verdict
CYCLE = 0.2
LOT = Place(EntryKind.PARKING_LOT, 0, 1000, offset=2.3)
GARDENS = Place(EntryKind.FIRE_PRONE, 0, 1000, offset=4.0)
PASTURE = Place(EntryKind.ANIMAL_ZONE, 0, 1000)
CROSSING = Place(EntryKind.CROSSING, 0, 1000)


def detection(kind, lateral, across=0.0, size=1.0, ahead=200.0, speed_sigma=0.1):
    return Detection(
        kind, Reading(ahead, 2.0, 0.0, speed_sigma), Reading(lateral, 0.1, across, speed_sigma), size, size
    )


def follow(lists, horizon=400.0):
    """The confirmed tracks after each list."""
    tracker = Tracker()
    for number, detections in enumerate(lists):
        tracker.update(number * CYCLE, detections, 0.0, horizon)
        yield tracker.confirmed


def tracked(kind, lateral, across=0.0, size=1.0, speed_sigma=0.1):
    """One that has come to this place over three seconds."""
    lists = [[detection(kind, lateral + across * CYCLE * n, across, size, 200, speed_sigma)] for n in range(-15, 1)]
    *_, (track,) = follow(lists)
    return track


@pytest.mark.parametrize(
    ("kind", "lateral", "across", "size", "place", "verdict"),
    [
        (DEBRIS, 1.9, 0, 1, None, OBSTACLE),
        (DEBRIS, 2.4, 0, 1, None, CLEAR),
        (UNKNOWN, -1.0, 0, 1, None, OBSTACLE),
        (PERSON, 2.8, 0, 0.5, None, CAUTION),
        (PERSON, 4.0, 0, 0.5, None, CLEAR),
        (PERSON, 6.0, -1.5, 0.5, None, THREAT),
        (PERSON, -3.5, 1.5, 0.5, None, THREAT),
        (PERSON, -2.6, 0.6, 0.5, None, OBSTACLE),
        (PERSON, 4.0, 1.5, 0.5, None, CLEAR),
        (TRAIN, 4.0, 0, 3, None, CLEAR),
        (HARE, 0.0, 0, 0.4, None, CLEAR),
        (ANIMAL, 4.0, 0, 1.6, None, CAUTION),
        (ANIMAL, 4.0, 0, 1.6, PASTURE, OBSTACLE),
        (ANIMAL, 8.0, 0, 1.6, PASTURE, CLEAR),
        (CAR, 3.3, 0, 1.8, None, CAUTION),
        (CAR, 3.3, 0, 1.8, LOT, CLEAR),
        (CAR, 2.3, 0, 1.8, LOT, OBSTACLE),
        (CAR, 6.0, -1, 1.8, None, THREAT),
        (CAR, 6.0, -1, 1.8, LOT, CLEAR),
        (CAR, 3.6, -1, 1.8, LOT, OBSTACLE),
        (CAR, 28.0, -5, 1.8, None, CLEAR),
        (CAR, 28.0, -5, 1.8, CROSSING, THREAT),
        (CAR, 0.0, 5, 1.8, CROSSING, THREAT),
        (CAR, 12.0, -5, 1.8, CROSSING, CLEAR),
        (FIRE, 6.0, 0, 2, None, OBSTACLE),
        (FIRE, 6.0, 0, 2, GARDENS, CLEAR),
        (FIRE, 3.5, 0, 2, GARDENS, OBSTACLE),
        (FIRE, 10.0, 0, 8, GARDENS, OBSTACLE),
        (FIRE, 25.0, 0, 8, None, CLEAR),
        (SMOKE, 0.0, 0, 10, None, THREAT),
        (SMOKE, 0.0, 0, 10, GARDENS, CLEAR),
    ],
)
def test_the_verdict_ten_seconds_before_an_object(kind, lateral, across, size, place, verdict):
    assert judge(tracked(kind, lateral, across, size), 200, 20, [place] if place else []).verdict is verdict


def test_motion_is_worked_out_from_positions_if_the_sensor_measures_no_speed():
    assert judge(tracked(CAR, 12, -3, speed_sigma=None), 100, 20, []).verdict is THREAT


def test_a_crossing_in_a_parking_lot_is_watched_as_a_crossing():
    assert judge(tracked(CAR, 6, -1, 1.8), 200, 20, [LOT, CROSSING]).verdict is THREAT


def test_the_horn_is_for_what_can_hear_it():
    heard = [kind for kind in ObjectClass if judge(tracked(kind, 0), 200, 20, []).calls_for_horn]
    assert heard == [UNKNOWN, PERSON, CAR, TRAIN, ANIMAL, HARE]


def test_a_place_lies_on_its_own_side():
    lot = LOT._replace(side=PlaceSide.RIGHT)
    assert [lot.lies_beside(*where) for where in ((500, 3), (500, -3), (1001, 3))] == [True, False, False]


def noisy(random, kind, lateral, size):
    if random.random() < 0.2:
        return []
    taken_for = random.choice(list(ObjectClass)) if random.random() < 0.05 else kind
    return [detection(taken_for, random.gauss(lateral, 0.1), random.gauss(0, 0.1), size, random.gauss(200, 2))]


def clutter(random):
    return [detection(UNKNOWN, random.gauss(0, 3), ahead=random.uniform(0, 400))] if random.random() < 0.1 else []


@pytest.mark.parametrize(("kind", "lateral", "verdict"), [(PERSON, 0.5, OBSTACLE), (CAR, 3.3, CLEAR)])
def test_noise_misses_and_false_alarms_do_not_change_a_verdict(kind, lateral, verdict):
    random = Random(1)
    states = list(follow(noisy(random, kind, lateral, 1.8) + clutter(random) for _ in range(1500)))[10:]
    assert {max(judge(track, 200, 20, [LOT]).verdict for track in tracks) for tracks in states} == {verdict}


def test_an_object_is_confirmed_by_its_third_detection_and_forgotten_after_a_second_and_a_half():
    seen = [detection(PERSON, 0)]
    counts = [len(tracks) for tracks in follow([seen, [], seen, seen, *[[]] * 9])]
    assert counts == [0] * 3 + [1] * 8 + [0] * 2


def test_what_the_fog_has_hidden_is_not_taken_for_gone():
    tracker = Tracker()
    for number in range(100):
        tracker.update(number * CYCLE, [detection(CAR, 0)] * (number < 3), 0.0, 400.0 if number < 3 else 50.0)
    assert [track.kind for track in tracker.confirmed] == [CAR]


def test_neighbours_keep_their_own_tracks():
    *_, tracks = follow([[detection(CAR, 3.3), detection(PERSON, 1.0)]] * 10)
    assert [(track.kind, round(track.across.position, 1)) for track in tracks] == [(CAR, 3.3), (PERSON, 1.0)]
