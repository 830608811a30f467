"""The pages lead to each other, and their lists are complete."""

import re
from importlib import import_module

import pytest

from atolab.cli import COMMANDS
from protocol import KINDS
from tests.manual.pages import PAGES, ROOT, prose_of, text_of


def links(page):
    return [link.partition("#") for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose_of(page))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for name, _, anchor in links(page):
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), name
        assert not anchor or anchor in anchors(target.stem), f"{name}#{anchor}"


def test_the_readme_names_every_page_and_command():
    assert {ROOT / name for name, *_ in links("README")} >= set(PAGES.values()) - {PAGES["README"]}
    assert set(re.findall(r"`atolab (\w+)", text_of("README"))) == set(COMMANDS)


def test_every_benchmark_is_listed():
    sources = {path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "benchmarks").glob("*.py")}
    runnable = {name for name, source in sources.items() if "__main__" in source}
    assert set(re.findall(r"python -m benchmarks\.(\w+)", text_of("benchmarks"))) == runnable


def test_every_kind_of_packet_has_its_evidence():
    assert [kind for kind in KINDS if f"`{kind}`" not in text_of("evidence")] == []


def test_the_public_names_exist():
    rows = re.findall(r"^\| `([\w.]+)` \| (`[^|]*`) \|", text_of("api"), re.MULTILINE)
    assert len(rows) >= 15
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(import_module(module)))
