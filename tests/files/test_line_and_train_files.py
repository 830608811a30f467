import copy
import json

import pytest

from atolab.importers import load_line, load_train
from tests.samples import EXAMPLES, KMH

# Our own numbers in the form of TTOBench.
TRACK = {
    "metadata": {"id": "Test track"},
    "stops": {"unit": "km", "values": [0, 1.5, 3]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 80], [2000, 60]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 0], [500, -12.5]]},
    "curvatures": {
        "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
        "values": [[0, "infinity", "infinity"], [700, "infinity", -400], [800, -400, -400]],
    },
}
TRAIN = {
    name: {"unit": unit, "value": value}
    for name, unit, value in [
        ("mass", "kg", 240_000),
        ("rho", "%", 8),
        ("max speed", "km/h", 140),
        ("max traction force", "kN", 200),
        ("max traction power", "kW", 2400),
        ("max pn braking force", "kN", 250),
        ("rolling resistance r0", "kN", 3),
        ("rolling resistance r1", "kN/(km/h)", 0.01),
    ]
}


def write(tmp_path, name, data):
    path = tmp_path / name
    path.write_text(json.dumps(data, indent=1))
    return path


def test_a_track_is_read_in_its_own_units(tmp_path):
    network, notes = load_line(write(tmp_path, "track.json", TRACK), train_length=100)
    assert [station.platforms[0].stop_up for station in network.stations] == [0, 1500, 3000]
    assert network.speed_profile.at(2500) == pytest.approx(60 * KMH)
    assert network.gradient_profile.at(600) == pytest.approx(-0.0125)
    assert [network.curvature_profile.at(x) for x in (0, 750, 900)] == pytest.approx([0, 1 / 800, 1 / 400])
    assert any("platforms of 110 m" in note for note in notes)


def test_what_a_train_lacks_is_assumed_aloud(tmp_path):
    train, notes = load_train(write(tmp_path, "train.json", TRAIN))
    assert (train.inertia, train.resistance.b, train.length) == pytest.approx((259_200, 36, 100))
    assert train.dynamic_brake is None
    assert notes[0].startswith("train length: 100 m")
    assert notes[1].startswith("ETCS brake data: gamma train, service 0.96 m/s²")


def changed(data, place, value):
    data = inner = copy.deepcopy(data)
    for step in place[:-1]:
        inner = inner[step]
    if value is None:
        del inner[place[-1]]
    else:
        inner[place[-1]] = value
    return data


@pytest.mark.parametrize(
    ("which", "place", "value", "message"),
    [
        ("line", ("stops", "values", 2), 1, "stops.values[2]: 1000 m must be beyond the position before it"),
        ("line", ("speed limits", "values", 1, 1), -5, "speed limits.values[1]: must be"),
        ("line", ("speed limits", "values", 1, 1), "fast", "speed limits.values[1][1]: expected a valid number"),
        ("line", ("speed limits", "units", "velocity"), "knots", "'knots' is not a unit of speed"),
        ("line", ("speed limits",), None, "at least one speed limit is needed"),
        ("line", ("stops",), None, "the key 'stops' is missing"),
        ("train", ("mass",), None, "the key 'mass' is missing"),
        ("train", ("mass", "value"), 0, "mass: must be greater than 0"),
        ("train", ("max speed", "unit"), "kg", "max speed.unit: 'kg' is not a unit of speed"),
    ],
)
def test_a_broken_file_gets_one_message(atolab, tmp_path, which, place, value, message):
    files = {"line": TRACK, "train": TRAIN}
    files[which] = changed(files[which], place, value)
    line, train = (write(tmp_path, f"{name}.json", data) for name, data in files.items())
    result = atolab("run", "--line", line, "--train", train, "--out", tmp_path / "run")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert result.err.startswith(f"atolab: {tmp_path / which}.json")
    assert message in result.err


def test_swapped_files_are_noticed(atolab):
    result = atolab("run", "--line", EXAMPLES / "train.yaml", "--train", EXAMPLES / "line.yaml")
    assert result.status == 2
    assert "line.yaml, line 2, format: expected atolab-train, found 'atolab-line'" in result.err


def test_a_line_too_steep_for_the_train_is_refused(atolab, tmp_path):
    line = write(tmp_path, "line.json", changed(TRACK, ("gradients", "values", 1, 1), 99))
    result = atolab("run", "--line", line, "--train", write(tmp_path, "train.json", TRAIN))
    assert result.status == 2
    assert "line.json with" in result.err
    assert "stalls" in result.err
