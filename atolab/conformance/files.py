"""Finds and reads cases and faults: the bundled ones, and a user's own."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

from atolab.conformance.case import Case, Fault, Script
from atolab.documents import Document, suggestion
from atolab.errors import InputError
from atolab.scenario import files as scenario_files
from rail_model.base import Model

CASE_FORMAT, CASE_VERSION = "atolab-case", 1
FAULTS_FORMAT, FAULTS_VERSION = "atolab-faults", 1
HERE = Path(__file__).parent


def find_cases(patterns: Iterable[str | Path] = ()) -> list[Case]:
    """Each pattern is a glob over the bundled ids, a case file or a folder of them. None stands for all bundled."""
    bundled = _sorted((HERE / "cases").rglob("*.yaml"))
    paths: list[Path] = []
    for pattern in list(patterns) or ["*"]:
        paths += [path for path in bundled if fnmatch(path.stem, str(pattern))] or _own_files(Path(pattern), bundled)
    cases: dict[str, Case] = {}
    for case in map(load_case, dict.fromkeys(paths)):
        if (other := cases.setdefault(case.id.lower(), case)) is not case:
            raise InputError(f"{case.path}: the id {case.id} is also that of {other.path}")
    return list(cases.values())


def load_case(path: str | Path) -> Case:
    document = Document.read(path)
    body = document.body(CASE_FORMAT, CASE_VERSION)
    if not isinstance(given := body.pop("scenario", None), dict):
        document.refuse(("scenario",), "expected the keys of a scenario, which may begin with a 'base'")
    script = document.validate(Script, body)
    whole = _merged(_base(document, given.pop("base")), given) if "base" in given else given
    scenario = scenario_files.read_scenario(document, {**whole, "name": f"{script.id}: {script.title}"}, ("scenario",))
    for key, statements in (("steps", script.steps), ("never", script.never)):
        for index, statement in enumerate(statements):
            if statement.train not in (None, *scenario.setups):
                document.refuse((key, index, "train"), f"no train {statement.train} in the timetable")
    return Case(document.path, script, scenario.equipped())


class _Faults(Model):
    faults: tuple[Fault, ...]


@cache
def bundled_faults() -> dict[str, Fault]:
    documents = map(Document.read, _sorted((HERE / "faults").glob("*.yaml")))
    lists = (document.validate(_Faults, document.body(FAULTS_FORMAT, FAULTS_VERSION)) for document in documents)
    return {fault.name: fault for found in lists for fault in found.faults}


def find_fault(name: str) -> Fault:
    faults = bundled_faults()
    if name not in faults:
        raise InputError(f"no fault {name!r}{suggestion(name, list(faults)) or '; conform --list-faults shows them'}")
    return faults[name]


def _sorted(paths: Iterator[Path]) -> list[Path]:
    """With numbers in their order, so that case 10 follows case 9."""
    return sorted(paths, key=lambda path: [part.zfill(9) for part in re.split(r"(\d+)", path.stem)])


def _own_files(path: Path, bundled: list[Path]) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir() and (found := _sorted(p for p in path.iterdir() if p.suffix.lower() in (".yaml", ".yml"))):
        return found
    hint = suggestion(path, [known.stem.lower() for known in bundled]).replace("uc_", "UC_").replace("ss125", "SS125")
    raise InputError(f"{path}: neither the id of a case, nor a case file, nor a folder with some{hint}")


def _base(document: Document, name: object) -> dict[str, Any]:
    """A scenario file beside the case, or else a bundled one."""
    path = next(filter(Path.is_file, (document.path.parent / str(name), HERE / "bases" / f"{name}.yaml")), None)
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
