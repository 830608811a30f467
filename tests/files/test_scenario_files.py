import pytest

from atolab.errors import InputError
from atolab.scenario import load_scenario
from atolab.scenario.files import BUNDLED, as_document, save_scenario
from tests.samples import EXAMPLES, KMH, shuttle

TEXT = BUNDLED.read_text(encoding="utf-8")


def write(tmp_path, content):
    path = tmp_path / "case.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_the_bundled_line_has_what_it_promises():
    scenario = load_scenario()
    network = scenario.network
    assert (len(network.points), len(network.level_crossings), len(network.radio_holes)) == (2, 2, 1)
    assert any(call.action == "on-request" for call in scenario.timetable.services[0].calls)
    assert network.speed_profile.at(1000) == pytest.approx(120 * KMH)


def test_line_and_train_may_be_files_beside_the_scenario():
    scenario = load_scenario(EXAMPLES / "shuttle.yaml")
    assert (scenario.network.name, scenario.train("12").mass) == ("Harbour branch", 110_000)
    assert [note.split(":")[0] for note in scenario.assumptions] == ["train Suburban unit", "markers", "balise groups"]


@pytest.mark.parametrize("name", ["no", "1e3", "08:30", "0123", "null", "Zürich <HB>", "- a: b #"])
def test_a_saved_scenario_loads_as_it_was(tmp_path, name):
    scenario = shuttle(name=name, events=load_scenario(EXAMPLES / "shuttle.yaml").events)
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert as_document(load_scenario(tmp_path / "saved.yaml")) == as_document(scenario)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_from_windows_reads_the_same(tmp_path, encoding):
    path = write(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding))
    assert as_document(load_scenario(path)) == as_document(load_scenario())


@pytest.mark.parametrize(
    ("right", "wrong", "place", "cause"),
    [
        ("speed: 90 km/h", "speed: 90", "network.speed_limits[2].speed", "needs its unit, as in '90 km/h'"),
        ("speed: 90 km/h", "speed: 90 kg", "network.speed_limits[2].speed", "'kg' is not a unit of speed"),
        ("speed: 90 km/h", "speed: 900 km/h", "network.speed_limits[2].speed", "between 5 km/h and 600 km/h"),
        ("start: 3900 m", "start: 300 m", "network.speed_limits[2].start", "must be beyond the step before it"),
        ("  gradients:", "  gradiants:", "network.gradiants", "did you mean 'gradients'?"),
        ("toe: east", "toe: south", "network.points[1].toe", "no track 'south'"),
        ("start: 2800 m, end: 2900 m", "start: 2800 m, end: 9000 m", "network.stations[1].platforms[0]", "off track"),
        ("mass: 135 t", "mass: heavy", "train_types.regional.mass", "expected a mass such as '10 t', found 'heavy'"),
        ("kind: lambda", "kind: lamda", "train_types.regional.etcs_brakes.kind", "did you mean 'lambda'?"),
        ("arrival: 08:06,", "arrival: 07:06,", "timetable.services[0].calls[2].arrival", "must be after 08:03:00"),
        ("arrival: 08:06,", "arrival: 8h06,", "timetable.services[0].calls[2].arrival", "a time of day"),
        (
            "Millbrook, platform: 2",
            "Millbrook, platform: 3",
            "timetable.services[1].calls[2].platform",
            "there are 1, 2",
        ),
        ("number: 4102", "number: 4101", "timetable.services[1].number", "used twice"),
        ("Europe/Berlin", "Mars/Olympus", "timetable.time_zone", "unknown time zone"),
        ("stops_at: Millbrook", "stops_at: Nowhere", "events[1].when.stops_at", "no station 'Nowhere'"),
        ("request-stop, train: 4101", "request-stop, train: 7", "events[0].do.train", "no train 7"),
        ("request-stop, train: 4101", "reqest-stop, train: 4101", "events[0].do.action", "mean 'request-stop'?"),
        ("version: 1", "version: 2", "version", "needs a newer atolab"),
    ],
)
def test_a_fault_is_named_with_file_line_place_and_cause(atolab, tmp_path, right, wrong, place, cause):
    path = write(tmp_path, TEXT.replace(right, wrong, 1))
    line = TEXT[: TEXT.index(right)].count("\n") + 1
    result = atolab("run", path, "--out", tmp_path / "run")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith(f"atolab: {path}, line {line}, {place}: ")
    assert cause in result.err
    assert not (tmp_path / "run").exists()


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("just words", "expected a file that begins with 'format: atolab-scenario'"),
        ("a: [1,\nb: }", "line 2, column 4: not valid YAML"),
        ("seed: 1\nseed: 2", "line 2, column 1: not valid YAML: the key 'seed' is there twice"),
        ("name: x\nnote: Zürich".encode("cp1252"), "line 2: not UTF-8 text"),
        ("a: !!python/object/apply:os.getcwd []", "not valid YAML"),
        pytest.param("[" * 5000, "nested deeper than the limit", id="deep"),
        pytest.param(BOMB, "more than the limit of 2,000,000 values", id="aliases"),
        (TEXT.replace("max_speed: 140", "max_speed: 250"), "train_types.regional.etcs_brakes: "),
        ("format: atolab-scenario\nversion: 1\nnetwork: gone.yaml", "line 3, network: expected keys with values"),
    ],
    ids=lambda given: given[:20],
)
def test_an_unusable_file_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match="case.yaml") as refusal:  # noqa: RUF043
        load_scenario(write(tmp_path, content))
    assert cause in str(refusal.value)


def test_a_line_too_long_for_its_balises_is_refused(tmp_path):
    text = TEXT[: TEXT.index("events:")].replace("end: 12400 m", "end: 9000 km")
    with pytest.raises(InputError, match="network: it needs more balise groups than the 16382"):
        load_scenario(write(tmp_path, text))
