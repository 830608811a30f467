"""One simulated run, from which the tests make the other traces that they need."""

import base64
import gzip
import json
import re

import pytest

from atolab.report import write_report
from atolab.scenario import load_scenario
from atolab.simulation import simulate
from atolab.trace import read_trace
from benchmarks.report import repeat_trace
from tests.samples import EXAMPLES

NAME = "</script><b>%{x}</b>"
"""Of the middle station and of the scenario."""
SLIPPERY = """
  - when: {train: 12, passes: 300 m}
    do: {action: set-adhesion, id: leaves, start: 2 km, end: 2.4 km, category: low}
  - when: {train: 12, passes: 300 m}
    do: {action: set-friction, start: 2.1 km, end: 2.3 km, friction: 0.09}
  - when: {train: 12, passes: 3 km}
    do: {action: set-adhesion, id: behind, start: 0.5 km, end: 0.9 km, category: very-low}
  - when: {train: 12, passes: 300 m}
    do: {action: set-adhesion, id: swept, start: 2.8 km, end: 2.9 km, category: very-low}
  - when: {train: 12, passes: 1 km}
    do: {action: lift, id: swept}
"""


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """A folder with the trace and report of the shuttle, which is held at its middle station."""
    folder = tmp_path_factory.mktemp("run")
    for name in ("line.yaml", "train.yaml", "shuttle.yaml"):
        text = (EXAMPLES / name).read_text(encoding="utf-8").replace(": Market", f": '{NAME}'")
        (folder / name).write_text(text + SLIPPERY * (name == "shuttle.yaml"), encoding="utf-8")
    simulate(load_scenario(folder / "shuttle.yaml").revised(name=NAME), folder / "trace.jsonl.gz")
    write_report(read_trace(folder), folder / "report.html")
    return folder


@pytest.fixture(scope="session")
def lines(run):
    """The header and the records, parsed. Do not change them."""
    return json.loads(b"[%b]" % b",".join(gzip.decompress((run / "trace.jsonl.gz").read_bytes()).splitlines()))


@pytest.fixture(scope="session")
def radio_only(lines, tmp_path_factory):
    """What a trackside records of a supplier's train: the SUBSET-126 packets, starting 7 s before ours did."""
    header = {**lines[0], "start_ms": lines[0]["start_ms"] - 7000}
    packets = [{**line, "t": line["t"] + 7000} for line in lines[1:] if line.get("kind") == "ss126"]
    return write_trace(tmp_path_factory.mktemp("radio") / "trace", [header, *packets])


@pytest.fixture(scope="session")
def day(lines, tmp_path_factory):
    """Trains 12, 112, 212 … 712, a quarter of an hour apart, with the on-board packets of their first 20 s."""
    folder = tmp_path_factory.mktemp("day")
    kept = [line for line in lines if line.get("kind") not in ("ss130", "ss139") or line["t"] < 20_000]
    repeat_trace(write_trace(folder / "one", kept), folder / "trace.jsonl.gz", 8, 900)
    return folder


def write_trace(path, lines):
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    path.write_bytes(gzip.compress(text.encode(), compresslevel=1))
    return path


def parcel(page, name):
    packed = re.search(f'id="parcel-{name}">([^<]*)<', page.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def by_name(figure):
    return {trace.get("name"): trace for trace in figure["data"]}
