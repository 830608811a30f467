"""Reads the studies in a file, whichever of the two layouts it has."""

from pathlib import Path

from atolab.curves.reference_cases import read_reference_cases
from atolab.curves.study import FORMAT, VERSION, Study
from atolab.documents import Document, suggestion
from atolab.errors import InputError


def read_studies(path: Path, case: str | None = None) -> list[Study]:
    """All studies of a file, or the one named `case`. Each has a name."""
    document = Document.read(path)
    data = document.data
    if isinstance(data, dict) and "format" not in data and _has_reference_layout(data):
        studies = read_reference_cases(document)
    else:
        studies = [document.validate(Study, document.body(FORMAT, VERSION))]
    studies = [study if study.name else study.revised(name=path.name[:200]) for study in studies]
    chosen = [study for study in studies if case in (None, study.name)]
    if not chosen:
        names = [str(study.name) for study in studies]
        raise InputError(f"{path}: no case {case!r}{suggestion(case, names) or '; there is ' + ', '.join(names)}")
    return chosen


def _has_reference_layout(data: dict[str, object]) -> bool:
    train = data.get("train")
    return "cases" in data or (isinstance(train, dict) and bool({"type", "length_m"} & train.keys()))
