import os
import subprocess
import sys

import pytest

from atolab.errors import InputError
from atolab.importers import load, load_any, xml_files
from atolab.importers.source import Container, Source
from atolab.scenario.assembled import assemble
from atolab.scenario.files import as_stored, load_scenario
from tests.files.sfera_samples import JOURNEY, TEXT, bare, changed, write
from tests.samples import EXAMPLES

LINE, TRAIN, RAILTOOLKIT = (EXAMPLES / name for name in ("line.yaml", "train.yaml", "railtoolkit.yaml"))


@pytest.mark.parametrize(
    ("content", "container"),
    [
        ("# A remark\n\nformat: atolab-line\n", Container.DATA),
        ("%YAML 1.2\n---\npaths: []\n".encode("utf-16"), Container.DATA),
        ('\ufeff {"stops": 1}', Container.DATA),
        ("name: A, B and C\npaths:\n  - [0, 1, 2]\n  - [3, 4, 5]\n", Container.DATA),
        ("\n<JourneyProfile/>", Container.XML),
        ("Line: A to B\nkm;speed\n0;80\n1,5;60\n", Container.TEXT),
        ("[km],[km/h]\n0,80\n", Container.TEXT),
    ],
)
def test_the_content_decides_and_not_the_name(tmp_path, content, container):
    assert {Source.open(write(tmp_path, content, f"a.{suffix}")).container for suffix in ("csv", "yaml")} == {container}


@pytest.mark.parametrize("files", [(JOURNEY, TRAIN), (RAILTOOLKIT,), (LINE, TRAIN)], ids=lambda files: files[0].name)
def test_an_imported_scenario_is_the_one_that_run_would_make(atolab, tmp_path, files):
    atolab("import", *files, "--out", out := tmp_path / "scenario.yaml")
    loaded, direct = as_stored(load_scenario(out)), as_stored(assemble(load_any(files), ""))
    assert loaded.revised(assumptions=()) == direct.revised(assumptions=())
    assert set(direct.assumptions) <= set(loaded.assumptions)


def test_parts_are_imported_one_by_one_and_fit_together(atolab, tmp_path):
    for part in ("line", "timetable"):
        atolab("import", JOURNEY, "--as", part, "--out", tmp_path / part)
    text = (tmp_path / "line").read_text()
    assert "- {start: 2200 m, speed: 100 km/h}\n" in text
    assert "# journey: it begins with passing Border" in text
    ours, theirs = load(line=tmp_path / "line", timetable=tmp_path / "timetable"), load(timetable=JOURNEY)
    assert (ours.network.model_dump_json(), ours.timetable) == (theirs.network.model_dump_json(), theirs.timetable)


def test_of_two_whole_lines_the_later_holds():
    parts = load(line=[LINE, EXAMPLES / "plan-line.yaml"])
    assert parts.network.name == "Hill line"
    assert parts.unused == [f"{LINE}, as {EXAMPLES / 'plan-line.yaml'} takes its place"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/fd")
def test_yaml_can_come_through_a_pipe():
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(TRAIN.read_bytes())
    with os.fdopen(reading, "rb"):
        assert load(train=f"/dev/fd/{reading}").train.name == "Suburban unit"


def test_import_never_overwrites(atolab, tmp_path):
    result = atolab("import", JOURNEY, "--out", taken := write(tmp_path, "precious"))
    assert (result.status, taken.read_text()) == (2, "precious")
    assert "is there already" in result.err


@pytest.mark.parametrize("names", ["network: journey.xml", "network: [0.xml, 1.xml]\ntimetable: jp.xml"])
def test_a_scenario_names_files_of_any_format(tmp_path, names):
    texts = {"journey.xml": TEXT, "jp.xml": bare("JourneyProfile")[0], "train": RAILTOOLKIT.read_text()}
    for name, text in {**texts, **{f"{n}.xml": text for n, text in enumerate(bare("SegmentProfile"))}}.items():
        write(tmp_path, text, name)
    head = "format: atolab-scenario\nversion: 1\ntrain_types: {diesel: train}\n"
    scenario = load_scenario(write(tmp_path, head + names, "scenario.yaml"))
    assert scenario.train("4711").length == 62
    assert scenario.network.station_by_name["Valley Foot"].platforms[0].length == 72


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "--line", LINE, "--train", JOURNEY), "expected a train, found a line and a timetable (SFERA)"),
        (("run", "--line", LINE, "--train", TRAIN, "--date", "2026-03-02"), "--date has no effect on"),
        (("run", "--line", LINE, "--line", JOURNEY, "--train", TRAIN), "must be of one format, found atolab and SFERA"),
        (("run", "--timetable", JOURNEY, "--train", TRAIN, "--supplement", 5), "give it without --timetable"),
        (("run", "--line", LINE, "--timetable", JOURNEY, "--train", TRAIN), "train 4711 at Moor Road: no station"),
        (("run", "--line", "nothing.xml", "--train", TRAIN), "nothing.xml: No such file"),
        (("import", LINE, EXAMPLES / "shuttle.yaml"), "found 'atolab-scenario'"),
        (("import", LINE, "--as", "scenario"), "a scenario also needs a train"),
        (("import", LINE, "--as", "timetable"), "found no timetable"),
        (("import", JOURNEY, "--line-speed", "80"), "a speed needs its unit"),
        (("import", JOURNEY, "--time-zone", "Brussels"), "unknown time zone"),
        (("import", JOURNEY, "--window", "09:00-08:00"), "08:00 must be after 09:00"),
        (("import", JOURNEY, "--encoding", "hex"), "unknown encoding"),
    ],
)
def test_a_wrong_call_is_explained(atolab, arguments, message):
    result = atolab(*arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_names_stay_text_in_yaml_html_and_the_terminal(atolab, tmp_path):
    name = "<script>x</script>\n\x9b2J: y"
    path = write(tmp_path, changed("Border", name.replace("<", "&lt;").replace("\n", "&#10;")))
    imported = atolab("import", path, "--as", "line")
    assert load(line=write(tmp_path, imported.out, "line.yaml")).network.stations[1].name == name
    run = atolab("run", "--timetable", path, "--train", TRAIN, "--out", tmp_path / "run")
    assert run.status == 0
    assert "\x9b" not in imported.err + run.out + run.err
    page = (tmp_path / "run/report.html").read_text()
    assert "&lt;script&gt;x" in page
    assert "<script>x" not in page


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
BOMBS = {
    "entities": (lambda: f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "a DOCTYPE is refused"),
    "a file as entity": (lambda: '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>', "a DOCTYPE is refused"),
    "depth": (lambda: "<a>" * 1_000_000, "nested deeper than the limit of 50"),
    "elements": (lambda: "<a>" + "<b/>" * 4_000_000, "more than the limit of 250,000"),
    "attributes": (lambda: "<a " + "".join(f'a{n:x}="" ' for n in range(600_000)) + "/>", "the limit of 250,000"),
    "size": (lambda: "<a>" + " " * xml_files.MAX_BYTES, "larger than the limit of 16 MiB"),
}
UNDER_A_CAP = """
import resource, sys
from atolab.importers import load_any
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 300 * 2**20,) * 2)
for path in sys.argv[1:]:
    try:
        load_any(path)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is measured from /proc")
def test_xml_past_the_limits_is_refused_under_a_cap_on_memory(tmp_path):
    paths = [write(tmp_path, make(), kind) for kind, (make, _) in BOMBS.items()]
    result = subprocess.run([sys.executable, "-c", UNDER_A_CAP, *paths], capture_output=True, text=True, check=True)
    for (_, message), line in zip(BOMBS.values(), result.stdout.splitlines(), strict=True):
        assert message in line


def test_a_small_file_cannot_describe_a_huge_line(tmp_path):
    laps = bare("SegmentProfileReference")[1]
    with pytest.raises(InputError, match="runs through it 5 times; the limit is 4"):
        load_any(write(tmp_path, changed(laps, laps * 5)))
