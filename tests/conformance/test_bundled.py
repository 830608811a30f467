"""The proof that the bundled cases pass, and that they can fail."""

import re
from pathlib import Path

import pytest

from atolab.conformance import find_cases, run_case
from atolab.conformance.files import bundled_cases, bundled_faults, find_fault, load_case
from atolab.conformance.proof import REGENERATE, catchers_of, catching_checks, matrix_page
from atolab.conformance.reports.requirements import REQUIREMENTS
from atolab.documents import Document
from atolab.errors import InputError

MATRIX = Path(__file__).parents[2] / "docs" / "fault-matrix.md"


def catches(path):
    """A file that cannot be read fails its own tests, and keeps no other from being collected."""
    try:
        return Document.read(path).data["catches"]
    except (InputError, KeyError, TypeError):
        return []


each_case = pytest.mark.parametrize("path", bundled_cases(), ids=lambda path: path.stem)
PAIRS = [pytest.param(path, name, id=f"{path.stem}-{name}") for path in bundled_cases() for name in catches(path)]


@each_case
def test_case_passes(path):
    result = run_case(load_case(path))
    assert result.verdict == "pass", result.explain()


@pytest.mark.parametrize(("path", "name"), PAIRS)
def test_case_catches_fault(path, name):
    case = load_case(path)
    result = run_case(case, fault=name)
    assert result.verdict == "fail"
    assert catching_checks(case, find_fault(name), result), result.explain()


@each_case
def test_case_is_named_after_its_file_and_claims_a_fault(path):
    script = load_case(path).script
    assert script.id == path.stem
    assert script.catches
    assert script.roles
    named = {name for name in script.requirements if name.startswith("R_")}
    assert named <= {requirement.id for requirement in REQUIREMENTS}


def test_every_fault_has_a_case():
    cases = find_cases()
    assert [name for name in bundled_faults() if not catchers_of(name, cases)] == []
    assert len(bundled_faults()) >= 40


def test_the_published_matrix_is_current():
    assert MATRIX.read_text(encoding="utf-8") == matrix_page(find_cases(), bundled_faults()), f"run: {REGENERATE}"


def test_requirements_are_those_of_annex_2(shared):
    text = (shared / "sources" / "fp6-d3.1-ato-use-cases.txt").read_text(encoding="utf-8")
    annex = text[text.index("8.2 ANNEX 2") : text.index("8.3 ANNEX 3")]
    rows = re.findall(r"^(UC_0[\w ]+)\t(\w+)\t", annex, re.MULTILINE)
    assert {row.id: row.use_cases for row in REQUIREMENTS} == {name: tuple(cases.split()) for cases, name in rows}
