"""Scenarios as YAML files."""

from pathlib import Path
from typing import Any

import yaml

from atolab.documents import Document, Loader
from atolab.importers import defaults_of, load, load_train
from atolab.importers.source import Source
from atolab.scenario.model import Scenario
from atolab.scenario.recordings import load_recording
from rail_model.base import InconsistencyError, Place
from rail_model.network import Network
from rail_model.train import Train
from rail_model.units import FROM_FILE

FORMAT = "atolab-scenario"
VERSION = 1
BUNDLED = Path(__file__).parent.parent / "data" / "regional.yaml"
_LONGEST_WORD = 30


def is_scenario(source: Source) -> bool:
    return "format" in source.keys and source.document.data["format"] == FORMAT


def load_scenario(path: str | Path = BUNDLED) -> Scenario:
    """Read a scenario, by default the bundled regional line. A fault in it raises `atolab.errors.InputError`."""
    document = Document.read(path)
    return equip(document, read_scenario(document, document.body(FORMAT, VERSION)))


def equip(document: Document, scenario: Scenario, place: Place = ()) -> Scenario:
    """Add the default equipment to a scenario that stands at a `place` in a document."""
    try:
        return scenario.equipped()
    except InconsistencyError as error:
        document.refuse((*place, "network"), str(error))


def read_scenario(document: Document, body: dict[str, Any], place: Place = ()) -> Scenario:
    """The scenario that stands at a `place` in a document, without default equipment."""
    notes: list[str] = []
    if isinstance(types := body.get("train_types"), dict):
        body["train_types"] = {
            name: _train(document, (*place, "train_types", name), given, notes) for name, given in types.items()
        }
    for index, setup in enumerate(body["trains"] if isinstance(body.get("trains"), list) else ()):
        if isinstance(setup, dict) and isinstance(name := setup.get("perception"), str):
            setup["perception"] = load_recording(_beside(document, (*place, "trains", index, "perception"), name))
    lengths = [train.length for train in body["train_types"].values()] if isinstance(types, dict) else []
    notes += _read_named_files(document, body, place, max(lengths, default=200))
    scenario = document.validate(Scenario, body, place)
    new = [note for note in notes if note not in scenario.assumptions]
    return scenario.revised(assumptions=(*scenario.assumptions, *new))


def _read_named_files(document: Document, body: dict[str, Any], place: Place, train_length: float) -> list[str]:
    """Put the line and the timetable into `body` where it names their files, and say what was assumed."""
    line, timetable = (_files(document, (*place, key), body.get(key)) for key in ("network", "timetable"))
    if not (line or timetable):
        return []
    own = None if line or "network" not in body else document.validate(Network, body["network"], (*place, "network"))
    wants_timetable = bool(timetable) or "timetable" not in body
    parts = load(line=line, timetable=timetable, train_length=train_length, network=own, with_timetable=wants_timetable)
    body["network"] = parts.network
    if parts.timetable:
        body["timetable"] = parts.timetable
    if parts.lateness is not None and isinstance(limits := body.get("limits", {}), dict):
        body["limits"] = {"lateness": parts.lateness, **limits}
    return parts.notes


def as_document(scenario: Scenario) -> dict[str, Any]:
    """The scenario as its file holds it, with every default spelt out."""
    return {"format": FORMAT, "version": VERSION, **scenario.model_dump(mode="json")}


def as_stored(scenario: Scenario) -> Scenario:
    """With its numbers rounded as a file holds them, so that a run from that file is the very same."""
    return Scenario.model_validate(scenario.model_dump(mode="json"), context=FROM_FILE)


def save_scenario(scenario: Scenario, path: Path) -> None:
    path.write_text(as_yaml(as_document(scenario)), encoding="utf-8")


def as_yaml(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


class _Dumper(yaml.SafeDumper):
    """Also quotes text such as `1e3`, which only YAML 1.2 takes for a number."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        **yaml.SafeDumper.yaml_implicit_resolvers,
        None: Loader.yaml_implicit_resolvers[None],
    }

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> yaml.SequenceNode:
        """Sentences stand one below the other."""
        has_sentences = any(isinstance(item, str) and len(item) > _LONGEST_WORD for item in sequence)
        return super().represent_sequence(tag, sequence, False if has_sentences else flow_style)


def _train(document: Document, place: Place, given: object, notes: list[str]) -> Train:
    if files := _files(document, place, given):
        train, assumed = load_train(files)
    else:
        train = document.validate(Train, {"name": place[-1], **given} if isinstance(given, dict) else given, place)
        assumed = defaults_of(train)
    notes += assumed
    return train


def _files(document: Document, place: Place, given: object) -> list[Path]:
    """Those that a value names, if it is a name or a list of names."""
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        return [_beside(document, (*place, index), name) for index, name in enumerate(given)]
    return [_beside(document, place, given)] if isinstance(given, str) else []


def _beside(document: Document, place: Place, name: str) -> Path:
    path = document.path.parent / name
    if not (name and (path.is_file() or path.is_dir())):
        document.refuse(place, f"expected keys with values, or the name of a file; there is no file {str(path)!r}")
    return path
