import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
LINE, TRAIN = ROOT / "examples/plan-line.yaml", ROOT / "examples/plan-train.yaml"
PLAN = ("plan", "--line", LINE, "--train", TRAIN, "--from", 0, "--to", 9000, "--time", 420)


def edited(original, folder, old, new):
    text = original.read_text(encoding="utf-8")
    assert old in text
    copy = folder / original.name
    copy.write_text(text.replace(old, new), encoding="utf-8")
    return copy


def test_json_holds_a_profile_that_takes_the_time(atolab):
    done = atolab(*PLAN, "--v-start", 5, "--v-end", 2, "--json")
    x, v = np.array(done.json["position_m"]), np.array(done.json["speed_ms"])
    assert (done.status, done.json["outcome"]) == (0, "optimal")
    assert (x[0], x[-1], v[0], v[-1]) == pytest.approx((0, 9000, 5, 2))
    assert np.sum(2 * np.diff(x) / (v[1:] + v[:-1])) == pytest.approx(420, abs=0.01)
    assert done.json["energy_kwh"] < done.json["fastest_energy_kwh"]


def test_the_table_runs_from_rest_to_rest(atolab):
    lines = atolab(*PLAN).out.splitlines()
    assert lines[0] == "Regional unit on Hill line, from 0 to 9000 m"
    assert lines[6].split()[:3] == ["0.0", "0.0", "0.0"]
    assert lines[-1].split()[:3] == ["420.0", "9000.0", "0.0"]


def test_running_down_the_line_reverses_gradients_but_leaves_limits_in_place(atolab):
    down = atolab(*PLAN[:-2], "--from", 9000, "--to", 0, "--json").json
    x, v = np.array(down["position_m"]), np.array(down["speed_ms"])
    assert (down["outcome"], x[0], x[-1]) == ("fastest", 9000, 0)
    assert v[(x >= 5200) & (x <= 5900)] == pytest.approx(70 / 3.6)
    holding = np.array(down["force_n"])[np.argmax(x < 2000)]
    assert holding == pytest.approx(1800 + 20 * v.max() + 5.5 * v.max() ** 2 - 150e3 * 9.81 * 0.014)


def test_an_impossible_time_fails_with_the_fastest_run(atolab):
    done = atolab(*PLAN, "--time", 300, "--json")
    assert (done.status, done.json["outcome"]) == (1, "fastest")
    assert done.json["time_s"] == done.json["fastest_time_s"]
    assert f"{done.json['time_s'] - 300:.2f} s late" in done.err


def test_an_early_arrival_is_mentioned(atolab):
    done = atolab(*PLAN, "--time", 50_000)
    assert done.status == 0
    assert "s early" in done.err


def test_a_failing_solver_is_admitted(atolab, monkeypatch):
    monkeypatch.setattr("ato_ob.planner.solver.minimise_energy", lambda *_: (0, 0.0))
    done = atolab(*PLAN, "--json")
    assert (done.status, done.json["outcome"]) == (1, "fallback")
    assert "solver failed" in done.err


def test_what_the_plan_leaves_out_is_named(atolab, tmp_path):
    line = edited(LINE, tmp_path, "curves:", "tunnels: [{start: 100 m, end: 900 m}]\ncurves:")
    assert "leaves out the line's tunnels" in atolab(*PLAN, "--line", line).err


def test_the_plot_keeps_names_as_text(atolab, tmp_path):
    line = edited(LINE, tmp_path, "name: Hill line", "name: <b>Hill</b>")
    assert atolab(*PLAN, "--line", line, "--plot", tmp_path / "plan.html").status == 0
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Hill" in page
    assert "<b>Hill" not in page
    assert "Fastest run" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--to", 9001), "--to 9001 is off the line"),
        (("--from", "nan"), "--from nan is off the line"),
        (("--from", 9000), "at least 1 m apart"),
        (("--time", 0), "--time must be above 0"),
        (("--time", "inf"), "--time must be above 0"),
        (("--v-end", -1), "--v-end must be between"),
        (("--v-start", 80), "at most 33.33 m/s"),
        (("--plot", "plan.png"), "must end in .html"),
        (("--line", "absent.yaml"), "absent.yaml: No such file"),
        (("--train", LINE), "expected atolab-train"),
    ],
)
def test_bad_input_gets_one_message(atolab, options, message):
    done = atolab(*PLAN, *options)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_a_stall_is_placed_on_the_line_when_running_down(atolab, tmp_path):
    train = edited(TRAIN, tmp_path, "max_force: 170 kN", "max_force: 5 kN")
    done = atolab(*PLAN, "--train", train, "--from", 6500, "--to", 0)
    assert done.status == 2
    assert re.search(r"at 6[45]\d\d m: the train stalls", done.err)


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options)


def test_numba_is_not_imported_until_a_run_is_planned():
    code = """
import importlib, pkgutil, sys, atolab.commands
for command in pkgutil.iter_modules(atolab.commands.__path__):
    importlib.import_module(f"atolab.commands.{command.name}")
print("ato_ob.planner" in sys.modules, "numba" in sys.modules)
"""
    assert python(code).stdout.split() == ["True", "False"]


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME places the user's cache only on Linux")
def test_a_read_only_installation_compiles_once_and_says_so(tmp_path):
    package = tmp_path / "ato_ob/planner"
    shutil.copytree(ROOT / "ato_ob/planner", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package.parent / "__init__.py").touch()
    (package / "__pycache__").touch()  # unlike a missing permission, this stops root too
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    first, second = (python("import ato_ob.planner as p; p.prepare()", cwd=tmp_path, env=environment) for _ in range(2))
    assert first.stderr == "compiling the planner; later runs use the cached code\n"
    assert second.stderr == ""
    assert list((tmp_path / "cache").rglob("*.nbi"))
