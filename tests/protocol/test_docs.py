"""The lists of packets, kinds and ports in the manual are complete."""

from pathlib import Path

from atolab.captures.ports import DEFAULT_PORTS
from atolab.packets.reference import reference_page
from protocol import KINDS

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_list_of_packets_is_current():
    current = page("packets.md") == reference_page()
    assert current, "run: python -m atolab.packets.reference > docs/packets.md"


def test_every_packet_has_its_evidence():
    rows = [row.split("|") for row in reference_page().splitlines() if row.count("|") == 7]
    assert len(rows) > 200
    assert all(row[6].strip() for row in rows)


def test_every_kind_and_port_is_named():
    assert [kind for kind in KINDS if f"`{kind}`" not in page("codecs.md")] == []
    assert [port for port in DEFAULT_PORTS if f" {port}" not in page("wireshark.md")] == []
