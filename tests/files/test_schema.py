import copy
import json
import re
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from atolab.conformance.files import load_case
from atolab.documents import Document
from atolab.errors import InputError
from atolab.importers import load_line, load_train
from atolab.scenario.files import BUNDLED, as_document, load_scenario
from atolab.schema import KINDS, json_schema

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CASE = next((ROOT / "atolab/conformance/cases").rglob("UC_01_1_10_8.yaml"))
SAMPLES = {
    "line": (EXAMPLES / "line.yaml", load_line),
    "train": (EXAMPLES / "train.yaml", load_train),
    "scenario": (BUNDLED, load_scenario),
    "case": (CASE, load_case),
}


@cache
def validator(kind):
    return Draft202012Validator(json_schema(kind))


def faults(kind, data):
    as_json = json.loads(json.dumps(data))  # where every key is text
    return [f"{error.json_path}: {error.message[:200]}" for error in validator(kind).iter_errors(as_json)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_published_schema_is_current(kind):
    published = json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text(encoding="utf-8"))
    assert published == json_schema(kind), "run: atolab schema --out schemas"


def test_the_command_prints_and_writes_valid_schemas(atolab, tmp_path):
    assert atolab("schema", "--out", tmp_path).status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(f"{kind}.schema.json" for kind in KINDS)
    printed = atolab("schema", "line").json
    assert printed == json.loads((tmp_path / "line.schema.json").read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(printed)


def test_every_file_of_ours_validates():
    found = {}
    for path in [*EXAMPLES.rglob("*.yaml"), *(ROOT / "atolab").rglob("*.yaml")]:
        data = Document.read(path).data
        if (kind := str(data.get("format")).removeprefix("atolab-")) in KINDS:
            found[path] = faults(kind, data)
    assert len(found) > 100
    assert {path: errors for path, errors in found.items() if errors} == {}


def test_a_scenario_with_every_default_spelt_out_validates():
    assert faults("scenario", as_document(load_scenario())) == []


def test_defaults_are_given_with_their_units():
    keys = json_schema("train")["properties"]
    assert (keys["rotating_mass"]["default"], keys["antenna"]["default"]) == ("6 %", "5 m")


@pytest.mark.parametrize(
    ("kind", "place", "value"),
    [
        ("line", ("speed_limits", 0, "speed"), 80),
        ("line", ("speed_limits", 0, "speed"), "80 km"),
        ("line", ("tracks", 0, "length"), "1 km"),
        ("line", ("tracks",), []),
        ("line", ("version",), 2),
        ("line", ("format",), "atolab-train"),
        ("train", ("mass",), "heavy"),
        ("train", ("length",), -60),
        ("train", ("etcs_brakes", "kind"), "delta"),
        ("train", ("etcs_brakes", "emergency_deceleration"), "1 m/s"),
        ("scenario", ("timetable", "services", 0, "number"), "IC 5"),
        ("scenario", ("timetable", "services", 0, "calls", 0, "departure"), "8 o'clock"),
        ("scenario", ("events",), [{"when": {"time": "08:00"}, "do": {"action": "dance"}}]),
        ("case", ("steps", 0, "within"), "5 m"),
        ("case", ("scenario", "netwrk"), {}),
    ],
)
def test_what_the_reader_refuses_does_not_validate(tmp_path, kind, place, value):
    path, read = SAMPLES[kind]
    data = Document.read(path).data
    holder_of(data, place)[place[-1]] = value
    assert faults(kind, data)
    with pytest.raises(InputError):
        read(written(tmp_path, data))


def holder_of(data, place):
    for step in place[:-1]:
        data = data[step]
    return data


def written(folder, data):
    (path := folder / "file.json").write_text(json.dumps(data))
    return path


def places(data, place=()):
    for step, value in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        yield from [(*place, step)] * isinstance(step, str)
        yield from places(value, (*place, step))


@pytest.mark.parametrize("kind", SAMPLES)
def test_every_misspelt_key_gets_the_one_that_was_meant(tmp_path, kind):
    path, read = SAMPLES[kind]
    original, unhelpful = Document.read(path).data, {}
    each_once = {tuple(step for step in place if isinstance(step, str)): place for place in places(original)}
    for keys, place in each_once.items():
        if keys[-2:-1] == ("train_types",):
            continue  # the user names these
        data, key = copy.deepcopy(original), place[-1]
        holder = holder_of(data, place)
        holder[key + key[-1]] = holder.pop(key)
        with pytest.raises(InputError) as refusal:
            read(written(tmp_path, data))
        if not re.search(f"did you mean '{key}'", str(refusal.value)):
            unhelpful[place] = str(refusal.value)
    assert not unhelpful, "\n".join(unhelpful.values())
