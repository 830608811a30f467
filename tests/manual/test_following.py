"""Each page is followed word for word: its files saved, its commands and its Python run."""

import fcntl
from contextlib import ExitStack

import pytest

from atolab.scenario import load_scenario
from etcs_stub.onboard import EtcsOnboard
from rail_model.actor import TrainAddresses
from rail_model.national_values import NationalValues
from tests.manual.pages import PAGES, ROOT, Block, blocks
from tests.manual.reader import Reader, run_python

TOGETHER = [
    ("running", "trace", "report", "monitor", "wireshark"),
    ("formats", "sfera", "railtoolkit", "tables", "gtfs", "schema"),
]
"""These share a folder, as they use each other's runs. A command that they repeat is run once."""
TOO_LONG = ("README", "console", "devices", "remote-driving", "video")
"""Their commands take minutes or need a person, so they are only parsed. Each subject has tests of its own."""
CONSTRUCTORS = ("ato-onboard", "ato-trackside", "etcs-onboard")
"""Their Python shows a call alone, and the text says what its arguments are."""

ALONE = [page for page in PAGES if page not in {*TOO_LONG, *CONSTRUCTORS}.union(*TOGETHER)]
SITTINGS = [
    pages
    for pages in [*TOGETHER, *zip(ALONE)]
    if any(block.commands or block.language == "python" for block in blocks(*pages))
]


@pytest.fixture
def reader(atolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Reader(atolab)


@pytest.mark.parametrize("pages", SITTINGS, ids=lambda pages: pages[0])
def test_a_page_does_what_it_says(atolab, reader, tmp_path_factory, pages):
    if pages != ("tutorial",):
        atolab("examples")
    with ExitStack() as stack:
        if any(command.serves for block in blocks(*pages) for command in block.commands):
            # The pages use the default ports, so the workers of xdist take turns.
            turn = stack.enter_context((tmp_path_factory.getbasetemp().parent / "default-ports.lock").open("w"))
            fcntl.flock(turn, fcntl.LOCK_EX)
        for page in pages:
            scope = {}
            for block in blocks(page):
                reader.follow(block, scope)


@pytest.mark.parametrize("block", blocks(*TOO_LONG, *CONSTRUCTORS, language="python"), ids=str)
def test_the_other_python_runs(block):
    scenario = load_scenario(ROOT / "examples" / "shuttle.yaml").equipped()
    parts = {"network": scenario.network, "timetable": scenario.timetable, "train": scenario.train("12")}
    onboard = {"addresses": TrainAddresses.of("12"), "engine": 1001}
    run_python(block, {**parts, **onboard, "EtcsOnboard": EtcsOnboard, "NationalValues": NationalValues})


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("sh", "atolab decode ss126 ff\n"),
        ("sh", "atolab --version  # exit status 1\n"),
        ("sh", "false | cat\n"),
        ("sh", "atolab --version  # until Ctrl+C\n"),
        ("console", "$ atolab --version\natolab … beta\n"),
        ("console", "$ atolab --help\nusage: …\n"),
        ("python", "def test_it():\n    assert False\n"),
    ],
)
def test_a_wrong_example_is_noticed(reader, language, text):
    with pytest.raises(AssertionError):
        reader.follow(Block("page", 1, language, text), {})
