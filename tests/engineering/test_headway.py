import pytest

BRAKES = {"kind": "gamma", "emergency_deceleration": 1.25, "service_deceleration": 1.0}
"""From 20 m/s, the indication limit of these brakes lies 560 m before a stop, and the permitted one 380 m."""


@pytest.fixture
def cases(atolab, example):
    def run(**changes):
        status, result, err = atolab("headway", example("headway.yaml", **changes), "--json")
        assert status == 0, err
        return result["cases"]

    return run


@pytest.fixture
def by_hand(tmp_path, atolab):
    def run(layout, **changes):
        path = tmp_path / "hand.yaml"
        study = {
            "format": "atolab-headway",
            "version": 1,
            "train": {"length": 200, "brakes": BRAKES, "position_error": 0},
            "track": {"speed_limit": "72 km/h"},
            "national_values": {"q_nvinhsmicperm": True},
            "delays": {"report_cycle": 5, "report": 1, "detection": 2, "authority": 3},
            "layouts": [{"name": "test", **layout}],
        }
        path.write_text(repr(study | changes), encoding="utf-8")
        return atolab("headway", path, "--json")[1]["cases"]

    return run


def test_blocking_times_worked_by_hand(by_hand):
    with_integrity, without = by_hand({"sections": [600, 1000], "virtual": 260})
    assert with_integrity["headway_s"] == pytest.approx((560 + 250 + 200) / 20 + 5 + 1 + 3)
    assert without["headway_s"] == pytest.approx((560 + 1000 + 200) / 20 + 2 + 3)
    assert with_integrity["critical_block_m"] == without["critical_block_m"] == [600, 850]


def test_detection_frees_a_block_if_it_is_sooner_than_a_report(by_hand):
    with_integrity, without = by_hand({"sections": [1000]})
    assert with_integrity["parts_m"] == without["parts_m"]


def test_the_limit_and_the_margin_set_the_braking_distance(by_hand):
    def braking(**changes):
        return by_hand({"sections": [1000]}, **changes)[0]["parts_m"]["braking"]

    assert braking(unhindered_until="permitted") == pytest.approx(380)
    assert braking(margin=30) == pytest.approx(560)  # the emergency brake's curve to the block still comes first
    assert braking(margin=150) == pytest.approx(150 + 510)


def test_a_falling_gradient_makes_the_block_behind_it_critical(by_hand):
    gradients = [{"start": start, "gradient": f"{slope} permille"} for start, slope in ((0, 0), (1200, -30), (2000, 0))]
    case = by_hand({"sections": [1000] * 4}, track={"speed_limit": "72 km/h", "gradients": gradients})[0]
    assert case["critical_block_m"] == [2000, 3000]
    assert case["parts_m"]["braking"] > 600


def test_the_example_gives_the_figures_of_annex_c(cases):
    found = cases()
    assert [round(case["braking_distances_as_in_annex_c"], 1) for case in found if case["integrity"]] == [2, 1.4, 1.1]
    for case in found:
        assert sum(case["parts_m"].values()) == pytest.approx(case["headway_s"] * 160 / 3.6, abs=0.1)


def test_names_stay_text_in_the_plot_and_the_table(atolab, example, tmp_path):
    path = example("headway.yaml", layouts=[{"name": "<a href='x'>\x1b[2J", "sections": [900]}])
    status, out, _ = atolab("headway", path, "--plot", tmp_path / "plot.html")
    assert status == 0
    assert "\\x1b[2J" in out
    assert "\\u0026lt;a href" in (tmp_path / "plot.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layouts": [{"name": "a", "sections": ["100 km"], "virtual": 5}]}, "layouts[0]: it has 20000 blocks"),
        ({"layouts": [{"name": "a", "sections": [50]}] * 2}, "layouts[1].name: 'a' is used twice"),
        ({"track": {"gradients": [{"start": 0, "gradient": "-100 permille"}]}}, "the brakes are too weak"),
        ({"track": {"speed_limit": "300 km/h"}}, "track.speed_limit"),
    ],
)
def test_unusable_input_is_named(atolab, example, changes, message):
    status, _, err = atolab("headway", example("headway.yaml", **changes))
    assert status == 2
    assert message in err
