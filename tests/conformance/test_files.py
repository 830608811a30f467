"""Finding cases and faults, and the one message for a broken file."""

import pytest

from atolab.conformance import find_cases
from atolab.conformance.files import load_case, load_faults
from atolab.errors import InputError
from tests.conformance.rig import never, step, write_case

MOVING = "train/moving"
FAULTS = """format: atolab-faults
version: 1
faults:
  - {name: mute, role: ato-ob, description: Says nothing., says: [{packet: ss126/*, drop: true}]}
"""


def rule(**keys):
    return {"interference": [{"sender": "ato-ts", "packet": "ss126/journey-profile", **keys}]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"version": 2}, "version: version 2 needs a newer atolab"),
        ({"id": "../up"}, "id: String should match"),
        ({"steps": []}, "steps: expected at least 1"),
        ({"until": "07:59"}, "until: the run would end before"),
        ({"scenario": "branch"}, "scenario: expected the keys of a scenario"),
        ({"scenario": {"base": "nowhere"}}, "scenario.base: expected the name of a scenario file or one of"),
        ({"scenario": {"base": "x" * 5000}}, "scenario.base: expected the name"),
        ({"scenario": {"base": "protocol", "seed": "x"}}, "scenario.seed: expected a valid integer"),
        ({"steps": [step("train/movin")]}, "steps[0].see: no packet or event 'train/movin'; did you mean"),
        ({"steps": [step(MOVING, witin=1)]}, "steps[0].witin: unknown key; did you mean 'within'"),
        ({"steps": [step(MOVING, where={"sped": 1})]}, "steps[0].where.sped: unknown key; did you mean 'speed'"),
        ({"steps": [step(MOVING, after="later"), step(MOVING, id="later")]}, "steps[0].after: no earlier step"),
        ({"steps": [step(MOVING, id="a"), step(MOVING, id="a")]}, "steps[1].id: 'a' is used twice"),
        ({"steps": [step(MOVING, id="start")]}, "steps[0].id: 'start' stands for"),
        ({"steps": [step(MOVING, 5, not_within=6)]}, "steps[0].not_within: is longer than 'within'"),
        ({"steps": [step(MOVING, train=13)]}, "steps[0].train: no train 13"),
        ({"never": [never(MOVING, before="start")]}, "never[0].before: the prohibition would end as it begins"),
        ({"never": [never(MOVING, where={"station": "Brich"})]}, "never[0].where.station: the scenario has no station"),
        ({"never": [never(MOVING, where={"track": {"not": ["loop"]}})]}, "has no track 'loop'; there are main"),
        ({"never": [never("scenario/action", where={"action": "hold"})]}, "has no action 'hold'; there are none"),
        ({"never": [never(MOVING, where={"clock": {"min": "09:00"}})]}, "clock.min: the run has ended by then"),
        (rule(), "interference[0]: expected one of drop"),
        (rule(drop=True, delay=1), "interference[0].drop: a packet that is dropped cannot"),
        (rule(drop=True, packet=MOVING), "interference[0].packet: train/moving is an event"),
        (rule(drop=True, start="08:01", end="08:00"), "interference[0].end: must be after 'start'"),
        (rule(drop=True, where={"clock": 1}), "interference[0].where.clock: unknown key"),
        (rule(set={"Q_JP_Status": 8}), "interference[0].set.Q_JP_Status: a bare number is the raw value"),
        (rule(set={"Q_JP_Status": {"add": "1 m"}}), "add needs a bare number"),
        (rule(set={"Q_Reject_Reason": 1}), "interference[0].set.Q_Reject_Reason: unknown key"),
        (rule(packet="undecodable", set={"kind": 1}), "has no variables"),
    ],
)
def test_a_broken_case_gets_one_message_with_its_place(tmp_path, atolab, keys, message):
    path = write_case(tmp_path, **keys)
    outcome = atolab("conform", path, "--out", tmp_path / "out")
    assert (outcome.status, outcome.out) == (2, "")
    (line,) = outcome.err.splitlines()
    assert line.startswith(f"atolab: {path}, line ")
    assert message in line
    assert not (tmp_path / "out").exists()


def test_cases_are_found_by_glob_file_and_folder(tmp_path):
    ten, nine = write_case(tmp_path, "mine_10"), write_case(tmp_path, "mine_9")
    assert [case.id for case in find_cases([tmp_path, ten, "ss125_MIDN*"])] == ["mine_9", "mine_10", "SS125_midnight"]
    assert str(*find_cases(nine)) == "mine_9"


def test_a_pattern_that_matches_nothing_is_an_error(tmp_path):
    with pytest.raises(InputError, match="did you mean 'SS125_midnight'"):
        find_cases(["SS125_midnigth"])
    with pytest.raises(InputError, match="nor a folder with some"):
        find_cases([tmp_path])


def test_two_cases_cannot_share_an_id(tmp_path):
    write_case(tmp_path, "one", id="same")
    write_case(tmp_path, "two", id="SAME")
    with pytest.raises(InputError, match=r"two\.yaml: the id SAME is also that of .*one\.yaml"):
        find_cases([tmp_path])


def test_a_case_changes_its_base_key_by_key(tmp_path):
    scenario = load_case(write_case(tmp_path, scenario={"base": "protocol", "network": {"nid_c": 7}})).scenario
    assert (scenario.network.nid_c, len(scenario.network.stations)) == (7, 3)
    assert load_case(write_case(tmp_path)).scenario.network.nid_c == 1


def test_two_faults_cannot_share_a_name(tmp_path):
    paths = [tmp_path / "first.yaml", tmp_path / "second.yaml"]
    for path in paths:
        path.write_text(FAULTS)
    assert list(load_faults(paths[:1])) == ["mute"]
    with pytest.raises(InputError, match=r"second\.yaml, line 4, faults\[0\]\.name: .*first\.yaml has a fault 'mute'"):
        load_faults(paths)


def test_a_fault_must_do_something(tmp_path):
    (path := tmp_path / "idle.yaml").write_text(FAULTS.partition(", says")[0] + "}")
    with pytest.raises(InputError, match="expected rules under 'hears' or 'says'"):
        load_faults([path])
