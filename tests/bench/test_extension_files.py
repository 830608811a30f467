"""What a scenario may say of crews, objects and formations, and files of recorded object lists."""

import json
import re
import shutil

import pytest
from pydantic import ValidationError

from atolab.errors import InputError
from atolab.scenario import load_scenario
from atolab.scenario.files import as_stored, save_scenario
from atolab.scenario.recordings import load_recording
from rail_model.duties import Crew
from tests.bench.runs import event, service
from tests.samples import EXAMPLES, shuttle, suburban_unit

HEADER = '{"format": "atolab-objects", "version": 1}\n'
GOA4 = {"unit": suburban_unit(automation={"grade": 4, "sensor": {}})}
TWO = {
    "services": [
        service(12, ("Harbour", None, "08:00"), ("Market", "08:02", None)),
        service(13, ("Market", None, "08:05"), ("Harbour", "08:07", None)),
    ]
}


def doing(action, **keys):
    return {"events": [event("08:01", action, **keys)]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"trains": [{"number": 12, "crew": "nobody"}]}, "needs 'automation' with a grade of 3 or 4, or 'remote'"),
        ({"trains": [{"number": 12, "perception": [{"time": 0}]}]}, "needs 'automation' with a grade of 3 or 4"),
        (
            {"train_types": GOA4, "trains": [{"number": 12, "perception": [{"position": 9}, {"position": 8}]}]},
            "must not lie behind the list before it",
        ),
        ({"train_types": GOA4, "radio": {"bearer": "packet-44"}}, "packet 44 does not carry the repository"),
        ({"train_types": GOA4, **doing("override-control", train=12)}, "nobody is on board train 12"),
        (doing("override-control", train=12), "needs 'automation'"),
        (doing("fail-sensor", train=12), "needs 'automation'"),
        (doing("place-object", id="a", kind="car", position=9000), "lies outside the network, 0 to 3600 m"),
        (doing("place-object", id="a", kind="car", position=90, track="loop"), "no track 'loop'; there are main"),
        (doing("remove-object", id="a"), "no placed object 'a'; there are none"),
        (doing("set-detection", position=-5, failed=True), "lies outside track 'main'"),
        (doing("break-train", train=12, keeps=55), "must leave a part behind, so at most 50 m"),
        (doing("join-train", train=12, to=12), "no other train '12'"),
        ({"timetable": TWO, **doing("join-train", train=12, to=13)}, "in the same direction"),
        ({"timetable": TWO, **doing("split-train", train=12, keeps=20, leaves=13)}, "40 m long, but train 13 60 m"),
    ],
)
def test_what_cannot_be_done_is_refused(changes, cause):
    with pytest.raises(ValidationError, match=re.escape(cause)):
        shuttle(**changes)


def test_the_crew_is_the_least_that_the_grade_needs():
    trains = ({"unit": suburban_unit(automation={"grade": grade, "sensor": {}})} for grade in (1, 2, 3, 4))
    crews = [shuttle(train_types=types).crew("12") for types in trains]
    assert crews == [Crew.DRIVER, Crew.DRIVER, Crew.ATTENDANT, Crew.NOBODY]


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_recording_is_read_in_si_units_unless_it_names_others(tmp_path, encoding, newline):
    seen = {"kind": " Car", "distance": "0.2 km", "offset": -4, "along": "36 km/h", "across": 1.5}
    text = HEADER + "\n" + json.dumps({"time": -1.5, "objects": [seen]})
    (tmp_path / "seen.jsonl").write_text(text, encoding, newline=newline)
    (found,) = load_recording(tmp_path / "seen.jsonl")
    (car,) = found.objects
    assert (found.time, car.kind, car.distance, car.offset, car.along, car.across) == (-1.5, "car", 200, -4, 10, 1.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "the file is empty"),
        ('{"time": 0}', "line 1: expected a file that begins with 'format: atolab-objects'"),
        (HEADER.replace("1", "2"), "line 1, version: version 2 needs a newer atolab"),
        (HEADER, "line 1: no object list follows"),
        (HEADER + '\n{"time": 0,}', "line 3, column 12: not valid JSON"),
        (HEADER + '{"time": 0, "time": 1}', "line 2: the key 'time' is there twice"),
        (HEADER + "{}", "line 2: expected either a time or a position"),
        (HEADER + '{"time": NaN}', "line 2, time: "),
        (HEADER + '{"time": 0, "objects": [{"distance": 5, "ofset": 1}]}', "line 2, objects[0].ofset: "),
        (HEADER + '{"time": 0}\n{"position": 5}', "line 3: the lists must all have a time, or all a position"),
        (HEADER + '{"time": 5}\n{"time": 4}', "line 3, time: must not be earlier than the list before it"),
        (HEADER + '{"time": 0}\n{"time": 5}\n{"time": 4}', "line 4, time: must not be earlier"),
        (HEADER + "[" * 100_000, "line 2: nested too deeply"),
    ],
    ids=range(13),
)
def test_a_fault_in_a_recording_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "seen.jsonl").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        load_recording(tmp_path / "seen.jsonl")


def test_a_recording_is_stored_with_its_scenario(tmp_path):
    for name in ("line.yaml", "shuttle.yaml", "train.yaml"):
        shutil.copy(EXAMPLES / name, tmp_path)
    with (tmp_path / "train.yaml").open("a") as train, (tmp_path / "shuttle.yaml").open("a") as scenario:
        train.write("automation: {grade: 4, sensor: {}}\n")
        scenario.write("trains: [{number: 12, perception: seen.jsonl}]\n")
    (tmp_path / "seen.jsonl").write_text(HEADER + '{"position": 400, "objects": [{"distance": 300, "offset": 0.5}]}')
    loaded = as_stored(load_scenario(tmp_path / "shuttle.yaml"))
    save_scenario(loaded, tmp_path / "stored.yaml")
    (tmp_path / "seen.jsonl").unlink()
    (found,) = load_scenario(tmp_path / "stored.yaml").setups["12"].perception
    assert (found,) == loaded.setups["12"].perception
    assert (found.position, found.objects[0].distance) == (400, 300)
