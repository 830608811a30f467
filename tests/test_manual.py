import re
from importlib import import_module
from pathlib import Path

import pytest

from atolab.cli import COMMANDS

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))
API = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def links(page):
    return [link.partition("#") for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, _, anchor in links(page):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_names_every_page_and_command():
    assert {ROOT / name for name, *_ in links(README)} >= set(PAGES)
    assert set(re.findall(r"`atolab (\w+)", README.read_text(encoding="utf-8"))) == set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(atolab, command):
    assert f"atolab {command}" in atolab(command, "--help").out.partition("example")[2]


def test_the_public_names_exist():
    rows = re.findall(r"^\| `([\w.]+)` \| (`[^|]*`) \|", API, re.MULTILINE)
    assert len(rows) >= 15
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(import_module(module)))


def test_the_example_of_the_api_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    scope = {}
    exec(re.search(r"```python\n(.*?)```", API, re.DOTALL)[1], scope)
    assert scope["outcome"].simulated_s > 300
