"""The files that the manual shows are read by the real readers. A fragment is first completed from the examples."""

import json
import re
import textwrap
from pathlib import Path

import pytest

from atolab.conformance import find_cases
from atolab.documents import Document
from atolab.scenario import load_scenario
from atolab.video.settings import load_trial
from protocol import codec
from tests.manual.pages import ROOT, blocks

READERS = {"atolab-scenario": load_scenario, "atolab-case": find_cases, "atolab-video-trial": load_trial}
YAML = [block for block in blocks(language="yaml") if re.search(r"^[^#\n]", block.text, re.MULTILINE)]


@pytest.fixture(autouse=True)
def beside_the_examples(atolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    atolab("examples")


def saved(text, name="shown.yaml"):
    (path := Path(name)).write_text(text, encoding="utf-8")
    return path


def example(name):
    return Document.read(ROOT / "examples" / name).data


def inline(name):
    return {key: value for key, value in example(name).items() if key not in ("format", "version")}


def merged(whole, part):
    if not (isinstance(whole, dict) and isinstance(part, dict)):
        return part
    return whole | {key: merged(whole.get(key), value) for key, value in part.items()}


def completed(shown):
    """Two trains on the shuttle's line, with the markers and stations that the fragments speak of."""
    if isinstance(shown, list):
        shown = {"events": shown}
    if "format" in shown:
        return shown
    if "history" in shown:
        return {"format": "atolab-case", "version": 1, "id": "shown", "title": "Shown", "purpose": "Shown"} | shown
    if "ataf" in shown:
        markers = [{"id": "S7", "position": "240 m", "direction": "up"}]
        shown = {"network": {"markers": markers, **shown}}
    train_types = {name: inline("train.yaml") for name in shown.get("train_types", ["unit"])}
    whole = example("shuttle.yaml") | {"network": inline("line.yaml"), "train_types": train_types}
    whole["network"]["stations"].append({"name": "Birch", "platforms": [{"start": "2400 m", "end": "2500 m"}]})
    calls = [{"station": "Harbour", "departure": "08:03"}, {"station": "Birch", "arrival": "08:06"}]
    whole["timetable"]["services"].append({"number": 14, "calls": calls})
    return merged(whole, shown)


@pytest.mark.parametrize("block", YAML, ids=str)
def test_yaml_is_valid(block):
    whole = completed(Document.read(saved(block.text)).data)
    assert READERS[whole["format"]](saved(json.dumps(whole), "whole.json"))


@pytest.mark.parametrize("command", ["ataf", "curves", "headway"])
def test_the_smallest_file_of_a_help_is_valid(atolab, command):
    shown = re.search(r"The smallest one:\n\n(.*?)\n\n", atolab(command, "--help").out, re.DOTALL)[1]
    assert atolab(command, saved(textwrap.dedent(shown))).status == 0


def test_the_profile_file_corrects_a_layout():
    (block,) = blocks(language="toml")
    corrected = codec("ss126", profile=saved(block.text, "lab.toml"))
    assert corrected.decode(bytes.fromhex("031234ffff0010e127f2a8c001ddc000001960"))["Q_Urgent"] == 1


def test_the_object_lists_are_read():
    (block,) = blocks("ground-truth", language="json")
    saved(block.text, "examples/seen.jsonl")
    scenario = example("driverless.yaml") | {"trains": [{"number": 12, "perception": "seen.jsonl"}]}
    assert len(load_scenario(saved(json.dumps(scenario), "examples/seen.json")).trains[0].perception) == 2


def test_the_finding_replays(atolab):
    (block,) = blocks("fuzzing", language="json")
    accepts_all = ("sh", "-c", "while read -r line; do echo '{}'; done")
    replayed = atolab("fuzz", "replay", saved(block.text, "finding.json"), "--", *accepts_all)
    assert replayed.status == 1
    assert json.loads(block.text)["place"] in replayed.out
