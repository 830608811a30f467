"""Results of the ERA Braking Curves tool 3.0 and of a port of tool 5.1. Run with -s to see the deviations."""

import json

import pytest

from atolab.curves.approach import Approach
from atolab.curves.reading import read_studies
from rail_model.braking import dv_ebi, dv_sbi, dv_warning, fixed_values
from rail_model.units import KMH


@pytest.fixture(scope="module")
def path(shared):
    return shared / "vectors" / "braking-curves.json"


@pytest.fixture(scope="module")
def reference(path):
    return json.loads(path.read_text())


def test_every_distance(atolab, path, reference):
    results = atolab("curves", path, "--json").json["cases"]
    assert results
    for case, result in zip(reference["cases"], results, strict=True):
        rows = {row["speed_kmh"]: row for row in result["distances_m"]}
        deviations = {
            (name, row["speed_kmh"]): abs(rows[row["speed_kmh"]][name] - distance)
            for row in case["expected"]
            for name, distance in row.items()
            if name != "speed_kmh"
        }
        if start := case.get("expected_start_of_release_speed_monitoring_m"):
            deviations["release speed monitoring"] = abs(result["start_of_release_speed_monitoring_m"] - start)
        worst = max(deviations, key=deviations.get)
        print(f"{case['id']}: {len(deviations)} values, worst {deviations[worst]:.2f} m at {worst}")
        assert deviations[worst] <= case["tolerance_m"], (case["id"], worst)


def test_conversion_model(path, reference):
    cases = [case for case in reference["cases"] if "expected_conversion_model" in case]
    assert cases
    for case in cases:
        expected, train = case["expected_conversion_model"], Approach(*read_studies(path, case["id"])).braking
        stop, slow = train.times(0), train.times(10)
        for brake, times in {"emergency": (stop.t_be, slow.t_be), "service": (stop.t_bs, slow.t_bs)}.items():
            steps = [(above / KMH, value) for above, value in getattr(train.model, brake) if above < 180 * KMH]
            assert steps == [pytest.approx(tuple(step), abs=1e-6) for step in expected[f"A_brake_{brake}"]]
            assert steps[1][0] == pytest.approx(expected[f"V_lim_{brake}_kmh"])
            assert times == pytest.approx((expected[f"T_brake_{brake}_cm0_s"], expected[f"T_brake_{brake}_cmt_s"]))


def test_fixed_values(reference):
    fixed = reference["fixed_values"]
    for name, margin in {"ebi": dv_ebi, "sbi": dv_sbi, "warning": dv_warning}.items():
        low, high, least, most = (fixed[f"{kind}_{name}_{end}"] for kind in ("V", "dV") for end in ("min", "max"))
        found = [margin(speed * KMH) / KMH for speed in (low, (low + high) / 2, high)]
        assert found == pytest.approx([least, (least + most) / 2, most])
    ours = fixed_values.T_WARNING, fixed_values.T_DRIVER, fixed_values.M_ROTATING_MAX, fixed_values.M_ROTATING_MIN
    assert ours == pytest.approx(
        (fixed["T_warning"], fixed["T_driver"], fixed["M_rotating_max"] / 100, fixed["M_rotating_min"] / 100)
    )
