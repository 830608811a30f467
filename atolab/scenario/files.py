"""Scenarios as YAML files."""

from pathlib import Path
from typing import Any

import yaml

from atolab.documents import Document, Loader
from atolab.importers import defaults_of, load_line, load_train
from atolab.scenario.model import Scenario
from rail_model.base import InconsistencyError, Place
from rail_model.train import Train
from rail_model.units import FROM_FILE

FORMAT = "atolab-scenario"
VERSION = 1
BUNDLED = Path(__file__).parent.parent / "data" / "regional.yaml"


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
    if isinstance(body.get("network"), str):
        lengths = [train.length for train in body["train_types"].values()] if isinstance(types, dict) else []
        body["network"], assumed = load_line(
            _beside(document, (*place, "network"), body["network"]), max(lengths, default=200)
        )
        notes += assumed
    scenario = document.validate(Scenario, body, place)
    new = [note for note in notes if note not in scenario.assumptions]
    return scenario.revised(assumptions=(*scenario.assumptions, *new))


def as_document(scenario: Scenario) -> dict[str, Any]:
    """The scenario as its file holds it, with every default spelt out."""
    return {"format": FORMAT, "version": VERSION, **scenario.model_dump(mode="json")}


def as_stored(scenario: Scenario) -> Scenario:
    """With its numbers rounded as a file holds them, so that a run from that file is the very same."""
    return Scenario.model_validate(scenario.model_dump(mode="json"), context=FROM_FILE)


def save_scenario(scenario: Scenario, path: Path) -> None:
    text = yaml.dump(
        as_document(scenario), Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
    )
    path.write_text(text, encoding="utf-8")


class _Dumper(yaml.SafeDumper):
    """Also quotes text such as `1e3`, which only YAML 1.2 takes for a number."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        **yaml.SafeDumper.yaml_implicit_resolvers,
        None: Loader.yaml_implicit_resolvers[None],
    }


def _train(document: Document, place: Place, given: object, notes: list[str]) -> Train:
    if isinstance(given, str):
        train, assumed = load_train(_beside(document, place, given))
    else:
        train = document.validate(Train, {"name": place[-1], **given} if isinstance(given, dict) else given, place)
        assumed = defaults_of(train)
    notes += assumed
    return train


def _beside(document: Document, place: Place, name: str) -> Path:
    path = document.path.parent / name
    if not path.is_file():
        document.refuse(place, f"expected keys with values, or the name of a file; there is no file {str(path)!r}")
    return path
