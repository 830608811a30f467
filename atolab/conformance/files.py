"""Finds and reads cases and faults: the bundled ones, and a user's own."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

from atolab.conformance.case import Case, Fault, Script
from atolab.conformance.conditions import number_for
from atolab.conformance.histories.script import History
from atolab.documents import Document, suggestion
from atolab.errors import InputError
from atolab.scenario import Scenario
from atolab.scenario import files as scenario_files
from rail_model.base import Model, Place

CASE_FORMAT, CASE_VERSION = "atolab-case", 1
FAULTS_FORMAT, FAULTS_VERSION = "atolab-faults", 1
HERE = Path(__file__).parent


def find_cases(patterns: str | Path | Iterable[str | Path] = ()) -> list[Case]:
    """Each pattern is a glob over the bundled ids, a case file or a folder of them. None stands for all bundled."""
    bundled = bundled_cases()
    paths: list[Path] = []
    for pattern in [patterns] if isinstance(patterns, str | Path) else list(patterns) or ["*"]:
        matches = [path for path in bundled if fnmatchcase(path.stem.lower(), str(pattern).lower())]
        paths += matches or _own_files(Path(pattern), bundled)
    cases: dict[str, Case] = {}
    for case in map(load_case, {path.resolve(): path for path in paths}.values()):
        if (other := cases.setdefault(case.id.lower(), case)) is not case:
            raise InputError(f"{case.path}: the id {case.id} is also that of {other.path}")
    return list(cases.values())


def bundled_cases() -> list[Path]:
    """Each file is named after its case."""
    return _sorted((HERE / "cases").rglob("*.yaml"))


def load_case(path: str | Path) -> Case:
    document = Document.read(path)
    body = document.body(CASE_FORMAT, CASE_VERSION)
    document.refuse_misspelt("scenario", body)
    if not isinstance(given := body.pop("scenario", None), dict):
        document.refuse(("scenario",), "expected the keys of a scenario, which may begin with a 'base'")
    document.refuse_misspelt("base", given, ("scenario",))
    script = document.validate(History if "history" in body else Script, body)
    whole = _merged(_base(document, given.pop("base")), given) if "base" in given else given
    scenario = scenario_files.read_scenario(document, {**whole, "name": f"{script.id}: {script.title}"}, ("scenario",))
    case = Case(document.path, script, scenario_files.equip(document, scenario, ("scenario",)))
    mismatches = script.mismatches(case.scenario) if isinstance(script, History) else _mismatches(script, case.scenario)
    for place, cause in mismatches:
        document.refuse(place, cause)
    return case


def _mismatches(script: Script, scenario: Scenario) -> Iterator[tuple[Place, str]]:
    """What the script names and the scenario lacks. A prohibition of such a thing could never fail."""
    network = scenario.network
    names: dict[str, list[str]] = {
        "station": list(network.station_by_name),
        "platform": [platform.id for station in network.stations for platform in station.platforms],
        "track": [track.id for track in network.tracks],
        "action": [event.do.action for event in scenario.events],
    }
    start = min(
        service.first_departure - scenario.setups[service.number].preparation for service in scenario.timetable.services
    )
    if script.until <= start:
        yield ("until",), "the run would end before a train has powered up"
    for key, statements in (("steps", script.steps), ("never", script.never)):
        for index, statement in enumerate(statements):
            if statement.train not in (None, *scenario.setups):
                yield (key, index, "train"), f"no train {statement.train} in the timetable"
            for place, value in statement.leaves():
                subject = next(step for step in reversed(place) if isinstance(step, str) and step != "not")
                if subject in names and str(value) not in names[subject]:
                    there_are = ", ".join(dict.fromkeys(names[subject])) or "none"
                    yield (key, index, *place), f"the scenario has no {subject} {str(value)!r}; there are {there_are}"
                if place[-2:] == ("clock", "min") and number_for(value, None) >= script.until:
                    yield (key, index, *place), "the run has ended by then"


class _Faults(Model):
    faults: tuple[Fault, ...]


@cache
def bundled_faults() -> dict[str, Fault]:
    return load_faults(_sorted((HERE / "faults").glob("*.yaml")))


def load_faults(paths: Iterable[Path]) -> dict[str, Fault]:
    faults: dict[str, Fault] = {}
    sources: dict[str, Path] = {}
    for document in map(Document.read, paths):
        for index, fault in enumerate(document.validate(_Faults, document.body(FAULTS_FORMAT, FAULTS_VERSION)).faults):
            if fault.name in faults:
                document.refuse(("faults", index, "name"), f"{sources[fault.name]} has a fault {fault.name!r} too")
            faults[fault.name], sources[fault.name] = fault, document.path
    return faults


def find_fault(name: str) -> Fault:
    faults = bundled_faults()
    if name not in faults:
        raise InputError(f"no fault {name!r}{suggestion(name, list(faults)) or '; conform --list-faults shows them'}")
    return faults[name]


def natural_order(name: str) -> str:
    """A key that sorts numbers by their value, so that case 10 follows case 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)


def _sorted(paths: Iterator[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: natural_order(path.stem))


def _own_files(path: Path, bundled: list[Path]) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir() and (found := _sorted(p for p in path.iterdir() if p.suffix.lower() in (".yaml", ".yml"))):
        return found
    ids = {known.stem.lower(): known.stem for known in bundled}
    close = get_close_matches(str(path).lower(), ids, n=1)
    hint = f"; did you mean {ids[close[0]]!r}?" if close else "; conform --list shows the ids"
    raise InputError(f"{path}: neither the id of a case, nor a case file, nor a folder with some{hint}")


def _base(document: Document, name: object) -> dict[str, Any]:
    """A scenario file beside the case, or else a bundled one."""
    path = next(filter(os.path.isfile, (document.path.parent / str(name), HERE / "bases" / f"{name}.yaml")), None)
    if path is None:
        known = ", ".join(base.stem for base in _sorted((HERE / "bases").glob("*.yaml")))
        cause = f"expected the name of a scenario file or one of {known}, found {name!r}"
        document.refuse(("scenario", "base"), cause)
    return _read_base(path, path.stat().st_mtime_ns)


@cache
def _read_base(path: Path, modified: int) -> dict[str, Any]:
    document = Document.read(path)
    body = document.body(scenario_files.FORMAT, scenario_files.VERSION)
    return scenario_files.read_scenario(document, body).model_dump(mode="json", exclude={"assumptions"})


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Keys are merged at every depth; a list is replaced whole."""
    merged = dict(base)
    for key, value in changes.items():
        both_have_keys = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_have_keys else value
    return merged
