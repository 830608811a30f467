import numpy as np
import pytest

from atolab.errors import InputError
from atolab.importers import Options, load_line, load_train
from tests.files.sfera_samples import changed, write
from tests.samples import EXAMPLES, KMH

SAMPLE = EXAMPLES / "railtoolkit.yaml"
TEXT = SAMPLE.read_text(encoding="utf-8")

# TrainRuns.jl, commit 7ca94cb, test/snapshots/default.
PUBLISHED = {
    "freight": {"const": 745.07, "slope": 840.82, "speed": 750.45, "realworld": 8795.03},
    "local": {"const": 391.62, "slope": 395.52, "speed": 523.31, "realworld": 3437.53},
    "longdistance": {"const": 330.75, "slope": 331.61, "speed": 501.02, "realworld": 2913.11},
}


@pytest.mark.parametrize(("train", "path"), [(train, path) for train in PUBLISHED for path in PUBLISHED[train]])
def test_the_published_running_times_are_met(atolab, shared, train, path):
    folder = shared / "data/railtoolkit"
    files = "--line", folder / f"paths/{path}.yaml", "--train", folder / f"trains/{train}.yaml"
    time = atolab("plan", *files, "--until-rear", "--json").json["time_s"]
    assert time == pytest.approx(PUBLISHED[train][path], rel=0.01)


@pytest.mark.parametrize("name", PUBLISHED)
def test_steps_of_20_m_explain_the_difference_on_the_level(shared, name):
    train, _ = load_train(shared / f"data/railtoolkit/trains/{name}.yaml")
    braking, position, speed, time = train.max_deceleration, 0.0, 0.0, 0.0
    while (room := 10_000 - position - speed**2 / (2 * braking)) > 1e-6:
        gain = (train.traction.force(speed) - train.resistance.force(speed)) / train.inertia
        to_top_speed = (train.max_speed**2 - speed**2) / (2 * gain)
        step, gain = (min(20, room / (1 + gain / braking), to_top_speed), gain) if to_top_speed > 1e-6 else (room, 0)
        after = np.sqrt(speed**2 + 2 * gain * step)
        position, speed, time = position + step, after, time + 2 * step / (speed + after)
    assert time + speed / braking == pytest.approx(PUBLISHED[name]["const"], abs=0.02)


def test_a_path_is_a_line_between_two_stations():
    line, _ = load_line(SAMPLE)
    assert [station.platforms[0].stop_up for station in line.stations] == [0, 2500]
    assert [(step.start, round(step.speed / KMH)) for step in line.speed_limits] == [(0, 40), (500, 80), (1800, 60)]
    assert [step.gradient for step in line.gradients] == [0, 0.008, -0.005]


@pytest.mark.parametrize("kind", ["passenger", "freight"])
def test_a_formation_is_one_loaded_train(tmp_path, kind):
    train, _ = load_train(write(tmp_path, changed("passenger", kind, text=TEXT)))
    assert (train.length, train.mass, train.max_speed) == pytest.approx((62, 136_000, 100 * KMH))
    assert train.rotating_mass == pytest.approx((0.1 * 64 + 0.05 * 60) / 124)
    locomotive = 64 * (2.5 + 8 * 0.75**2)
    hauled = 72 * {"passenger": 1.8 + 0.7 * 0.6 + 3.5 * 0.75**2, "freight": 1.8 + 3.5 * 0.6**2}[kind]
    assert train.resistance.force(60 * KMH) == pytest.approx(9.80665 * (locomotive + hauled))
    assert [train.traction.force(v * KMH) for v in (0, 15, 55, 100)] == pytest.approx([150e3, 110e3, 43.5e3, 19e3])
    assert (train.traction.electric, train.max_deceleration, train.doors is None) == (False, 0.5, kind == "freight")


def test_units_in_multiple_add_their_forces(tmp_path):
    train, _ = load_train(write(tmp_path, changed("[locomotive,", "[locomotive, locomotive,", text=TEXT)))
    assert (train.mass, train.traction.force(15 * KMH)) == pytest.approx((200_000, 220e3))


def test_vehicles_may_stand_in_another_file(tmp_path):
    formation, _, vehicles = TEXT.partition("vehicles:")
    files = write(tmp_path, formation, "a.yaml"), write(tmp_path, f"vehicles:{vehicles}", "b.yaml")
    assert load_train(files)[0] == load_train(SAMPLE)[0]


def test_one_of_several_is_selected_and_the_rest_is_named(tmp_path):
    other = "paths:\n  - {id: short, points_of_interest: [], characteristic_sections: [[0, 30, 0], [900, 30, 0]]}\n"
    path = write(tmp_path, changed("paths:\n", other, text=TEXT))
    with pytest.raises(InputError, match="paths: there are 2; choose one with --select: short, branch"):
        load_line(path)
    line, notes = load_line(path, options=Options(select=("short",)))
    assert line.stations[1].platforms[0].stop_up == 900
    assert notes[-2:] == ["not used: the other paths: branch", "not used: journey.xml, short: points_of_interest"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1800, 60", "[400, 60", "line 9, paths[0].characteristic_sections[2]: 400 m must be beyond"),
        ("[500, 80, 8]", "[500, 800, 8]", "characteristic_sections[1]: speed: must be between 5 km/h and 600 km/h"),
        ("[500, 80, 8]", "[500, fast, 8]", "characteristic_sections[1][1]: expected a valid number"),
        ("coach, coach]", "coach, caoch]", "formation[2]: no vehicle 'caoch'; did you mean 'coach'?"),
        ("[locomotive, ", "[", "formation: it has no traction unit"),
        ("air_resistance: 8", "air_resistence: 8", "unknown key; did you mean 'air_resistance'?"),
        ("mass_traction: 64", "mass_traction: 65", "mass_traction: exceeds the mass, 64 t"),
        ("[20, 90000]", "[10, 90000]", "tractive_effort[2]: 10 km/h must be above the speed before it"),
        ("id: coach", "id: locomotive", "vehicles[1].id: 'locomotive' is used twice"),
        ("    mass: 30\n", "", "vehicles[1]: the key 'mass' is missing"),
        ("length: 24", "length: 2400", "trains[0]: length: must be between 10 m and 4095 m"),
    ],
)
def test_a_broken_file_gets_one_message(atolab, tmp_path, old, new, message):
    result = atolab("import", write(tmp_path, changed(old, new, text=TEXT), "sample.yaml"))
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert message in result.err


@pytest.mark.parametrize("time", [(), ("--time", 215)], ids=["fastest", "optimal"])
def test_a_plan_keeps_to_the_table_of_tractive_effort(atolab, time):
    plan = atolab("plan", "--line", SAMPLE, "--train", SAMPLE, *time, "--json").json
    speeds = np.array(plan["speed_ms"])
    table = np.interp((speeds[1:] + speeds[:-1]) / 2 / KMH, [0, 10, 20, 40, 50, 70], [150, 130, 90, 50, 48, 30])
    used = np.array(plan["force_n"]) / 1000 / table
    assert plan["outcome"] == ("optimal" if time else "fastest")
    assert used.max() == pytest.approx(1, abs=0.002)
    assert used[np.argmax(speeds > 25 * KMH)] == pytest.approx(1, abs=0.01)


def test_until_rear_holds_a_limit_for_the_length_of_the_train(atolab):
    plan = atolab("plan", "--line", SAMPLE, "--train", SAMPLE, "--until-rear", "--json").json
    speeds = np.interp([562, 600], plan["position_m"], plan["speed_ms"]) / KMH
    assert speeds[0] == pytest.approx(40)
    assert speeds[1] > 41


def test_a_diesel_drives_through_a_powerless_section(atolab, tmp_path):
    line = atolab("import", SAMPLE, "--as", "line").out
    powerless = write(tmp_path, f"{line}current_limits: [{{start: -100 m, end: 2000 m, current: 0 A}}]\n")
    run = atolab("run", "--line", powerless, "--train", SAMPLE, "--out", tmp_path / "run", "--json").json
    (stop,) = run["trains"][0]["stops"]
    assert run["verdict"] == "pass"
    assert abs(stop["lateness_s"]) < 3


def test_a_file_of_one_vehicle_is_a_train_and_one_of_several_is_told_what_to_add(tmp_path):
    vehicles = TEXT[TEXT.index("vehicles:") :]
    (path := tmp_path / "stock.yaml").write_text(vehicles.partition("  - id: coach")[0])
    train, notes = load_train(path)
    assert (train.length, train.mass) == (14, 64_000)
    assert "formation: the vehicle locomotive alone" in notes
    path.write_text(vehicles)
    with pytest.raises(InputError, match=r"add one .*formation: \[locomotive, coach\]"):
        load_train(path)


def test_a_fault_in_a_file_of_another_version_names_the_version(tmp_path):
    later = TEXT.replace("2022.05", "2024.07").replace("[0, 40, 0]", "{position: 0, speed: 40}")
    (path := tmp_path / "later.yaml").write_text(later, encoding="utf-8")
    with pytest.raises(InputError, match=r"line 7, .*the schema version is 2024\.07"):
        load_line(path)
