"""The pages on packets say what the program does."""

import re
import shlex
from pathlib import Path

import pytest

from atolab.captures.ports import DEFAULT_PORTS
from atolab.packets.reference import reference_page
from protocol import KINDS, codec

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page("codecs.md"), re.MULTILINE | re.DOTALL)
    assert found
    return found


def test_list_of_packets_is_current():
    current = page("packets.md") == reference_page()
    assert current, "run: python -m atolab.packets.reference > docs/packets.md"


def test_every_packet_has_its_evidence():
    rows = [row.split("|") for row in reference_page().splitlines() if row.count("|") == 7]
    assert len(rows) > 200
    assert all(row[6].strip() for row in rows)


@pytest.mark.parametrize("transcript", blocks("console"))
def test_commands_print_what_the_page_shows(atolab, monkeypatch, transcript):
    monkeypatch.chdir(ROOT)
    command, _, shown = transcript.removeprefix("$ atolab ").partition("\n")
    outcome = atolab(*shlex.split(command))
    assert outcome.out + outcome.err == shown


@pytest.mark.parametrize("name", re.findall(r"^def (test_\w+)", blocks("python")[0], re.MULTILINE))
def test_python_examples(name):
    exec(blocks("python")[0], defined := {})
    defined[name]()


def test_profile_file_on_the_page(tmp_path):
    (path := tmp_path / "lab.toml").write_text(blocks("toml")[0])
    assert codec("ss126", profile=path).decode(bytes.fromhex("031234ffff0010e127f2a8c001ddc000001960"))["Q_Urgent"] == 1


def test_every_kind_and_port_is_named():
    assert [kind for kind in KINDS if f"`{kind}`" not in page("codecs.md")] == []
    assert [port for port in DEFAULT_PORTS if f" {port}" not in page("wireshark.md")] == []
