"""Each rule is tried on a line that has no other finding."""

import io

import pytest

BORDERS = {
    "west": (2300, 2600, 3800),
    "through": (4200, 4800),
    "loop": (4200, 4800),
    "east": (5200, 6900, 7400),
}
LIMITS = [{"start": 0, "speed": "120 km/h"}]


def ttd(*without):
    places = ((track, position) for track, positions in BORDERS.items() for position in positions)
    return [{"track": track, "position": position} for track, position in places if (track, position) not in without]


SOUND = {"ttd_borders": ttd(), "vss_borders": [], "timers": {"ghost_propagation": 20, "disconnect_propagation": 600}}


@pytest.fixture
def check(atolab, example):
    def run(*options, htd=None, timers=None, **changes):
        sound = SOUND | {"timers": SOUND["timers"] | (timers or {})} | (htd or {})
        status, result, err = atolab("check", example("check-line.yaml", htd=sound, **changes), "--json", *options)
        assert status == any(finding["level"] == "error" for finding in result["findings"]), err
        return result["findings"]

    return run


def placed(findings):
    return [(finding["rule"], finding["track"], finding["position"]) for finding in findings]


def test_a_sound_line_has_no_findings(check):
    assert check() == []


def test_the_example_lists_its_flaws_with_their_clauses(atolab, example):
    status, out, _ = atolab("check", example("check-line.yaml"))
    assert status == 1
    assert out.startswith("error: radio-hole-in-one-vss at 7100 m on east (21E087 4.2.13.5.3)")
    assert out.endswith("Moorland loop: 1 error, 2 warnings, 0 notes.\n")


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        (("west", 3800), ("ttd-at-points", "west", 4000)),
        (("loop", 4800), ("ttd-at-points", "loop", 5000)),
        (("west", 2300), ("ttd-at-crossing", "west", 2400)),
        (("west", 2600), ("ttd-at-crossing", "west", 2410)),
        (("east", 7400), ("ttd-at-radio-hole", "east", 7300)),
    ],
)
def test_a_missing_ttd_border_is_found_on_its_side(check, missing, expected):
    assert placed(check(htd={"ttd_borders": ttd(missing)})) == [expected]


def test_near_is_the_users_choice(check):
    assert check("--near", 200) == []
    assert {finding["rule"] for finding in check("--near", 199)} == {"ttd-at-points"}


def test_a_marker_in_a_radio_hole_splits_it_but_not_a_hole_of_the_ato_alone(check):
    markers = [{"id": "M", "track": "east", "position": 6950, "direction": "up"}]
    assert placed(check(markers=markers)) == [("radio-hole-in-one-vss", "east", 7050)]
    assert check(markers=markers, radio_holes=[{"start": 7000, "end": 7300, "affects": "ato"}]) == []


def test_the_outermost_vss_of_an_area_must_be_a_ttd_section(check):
    def area(start):
        markers = [{"id": "M", "track": "east", "position": 9800, "direction": "up"}]
        return check(markers=markers, htd={"areas": [{"start": start, "end": 10_000, "vss_length": 500}]})

    assert area(1900) == []
    assert placed(area(1000)) == [("ttd-at-area-border", "west", 1000)]


def test_a_class_b_area_must_lie_outside(check):
    assert placed(check(class_b_areas=[{"start": 9000, "end": 10_000}])) == [("class-b-in-area", None, 9000)]


@pytest.mark.parametrize(
    ("timers", "expected"),
    [
        ({"mute": 14}, []),
        ({"mute": 13}, [("warning", "6.1.2.9")]),
        ({"mute": 5}, [("error", "6.1.2.6"), ("warning", "6.1.2.9")]),
        ({"mute": 300}, [("error", "6.1.2.4"), ("warning", "6.1.2.9")]),
        ({"wait_integrity": 5}, [("error", "6.1.4.6")]),
        ({"wait_integrity": 15}, []),
        ({"wait_integrity": 16}, [("warning", "6.1.4.8")]),
        ({"shadow_a": 5, "shadow_b": 10}, []),
        ({"shadow_b": 11}, [("warning", "6.1.6.11")]),
        ({"shadow_a": 2}, [("warning", "6.1.6.11"), ("warning", "6.1.6.9")]),
        ({"disconnect_propagation": 900}, []),
        ({"disconnect_propagation": 299}, [("warning", "6.1.3.12")]),
        ({"disconnect_propagation": 1800}, [("error", "6.1.3.4")]),
        ({"disconnect_propagation": None}, [("note", "6.1.3.6")]),
        ({"integrity_loss_propagation": 901}, [("warning", "6.1.5.11")]),
        ({"ghost_propagation": 26}, []),  # the shortest section, 300 m, takes 27 s
        ({"ghost_propagation": 28}, [("warning", "6.1.7.9, 6.1.7.10")]),
        ({"ghost_propagation": None}, [("note", "6.1.7.6")]),
    ],
)
def test_timers(check, timers, expected):
    assert [(one["level"], one["clause"].removeprefix("21E087 ")) for one in check(timers=timers)] == expected


@pytest.mark.parametrize(
    ("htd", "expected"),
    [
        ({"release_delay": 11}, ("shadow-timer", None, None)),
        ({"trust_driver": True}, ("integrity-by-driver", None, None)),
        ({"margins": {"rear": 2}}, ("roll-away-margin", None, None)),
        (
            {"local_timers": [{"start": 100, "end": 400, "timer": "integrity_loss_propagation", "value": 60}]},
            ("integrity-loss-propagation-timer", None, 100),
        ),
    ],
)
def test_other_settings(check, htd, expected):
    assert placed(check(htd=htd)) == [expected]


def test_profiles_that_differ_only_by_rounding_agree(check):
    gradients = [{"start": 0, "gradient": "3.9 permille"}, {"start": 1000.5, "gradient": "-7.1 permille"}]
    assert check(gradients=gradients, speed_limits=[*LIMITS, {"start": 2000.5, "speed": "83 km/h"}]) == []


@pytest.mark.parametrize(
    ("key", "value", "rule"),
    [("speed_limits", "speed", "profile-speed"), ("gradients", "gradient", "profile-gradient")],
)
def test_changes_that_etcs_has_to_merge_are_found(check, key, value, rule):
    values = {"speed": ("80 km/h", "100 km/h"), "gradient": ("2 permille", "12 permille")}[value]
    findings = check(**{key: [{"start": 50 * n, value: values[n % 2]} for n in range(60)]})
    assert [(one["rule"], one["track"]) for one in findings] == [(rule, "west")] * 2
    assert ("+20 km/h" if value == "speed" else "+10 ‰") in findings[0]["text"]


def test_track_outside_every_ato_area_is_noted(check):
    assert placed(check(ato={"areas": [{"id": 1, "start": 0, "end": 9000}]})) == [("profile-gap", "east", 9000)]


def test_a_stop_too_close_to_its_marker_is_an_error(check):
    def marker_at(position):
        return check(markers=[{"id": "M", "track": "west", "position": position, "direction": "up"}])

    assert marker_at(355) == []
    assert placed(marker_at(354)) == [("stop-before-marker", "west", 354)]


def test_a_line_that_no_segment_profile_can_hold_is_an_error(atolab, example):
    crossings = [{"id": n, "start": 700 + 10 * n, "end": 705 + 10 * n} for n in range(9)]
    status, result, _ = atolab("check", example("line.yaml", level_crossings=crossings), "--json")
    assert (status, [finding["rule"] for finding in result["findings"]]) == (1, ["segment-profiles"])


def test_the_overlap_of_a_vss_border_can_split_a_radio_hole(check):
    findings = check(htd={"vss_borders": [{"track": "east", "position": 6980}]})
    assert placed(findings) == [("radio-hole-in-one-vss", "east", 7030)]


def test_a_scenario_tells_where_missions_start_and_end(atolab, example):
    example("train.yaml")
    example("check-line.yaml", htd=SOUND)
    calls = [{"station": "Moorfoot", "departure": "08:00"}, {"station": "Moorhead", "arrival": "08:10"}]
    path = example(
        "shuttle.yaml",
        network="check-line.yaml",
        timetable={"services": [{"number": 1, "calls": calls}]},
        events=[],
        trains=[],
    )
    findings = atolab("check", path, "--json")[1]["findings"]
    assert placed(findings) == [("ttd-at-terminus", "west", 350), ("ttd-at-terminus", "east", 9600)]


def test_a_line_without_htd_says_what_was_checked(atolab, example):
    status, out, err = atolab("check", example("line.yaml", name="Bay\x1b[2J"))
    assert status == 0
    assert out == "Bay\\x1b[2J: 0 errors, 0 warnings, 0 notes. It has no key htd, so only its ATO data were checked.\n"
    assert "Assumed: markers" in err


def test_unusable_input_is_named(atolab, example):
    assert "expected atolab-line" in atolab("check", example("train.yaml"))[2]
    assert atolab("check", example("line.yaml"), "--near", "nan")[0] == 2


def test_a_name_that_the_terminal_cannot_spell_is_escaped(atolab, example, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", terminal)
    assert atolab("check", example("line.yaml", name="Zoë"))[0] == 0
    assert terminal.buffer.getvalue().startswith(b"Zo\\xeb: 0 errors")


def test_a_rule_for_track_ahead_free_needs_a_ttd_border_at_its_marker(check):
    markers = [{"id": f"S{at}", "track": "west", "position": at, "direction": "up"} for at in (1000, 2300)]
    rules = [{"markers": ["S1000", "S2300"], "methods": ["axle-count"]}]
    assert placed(check(markers=markers, ataf=rules)) == [("ataf-inside-ttd", "west", 1000)]
