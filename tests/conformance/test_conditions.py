"""Each condition can hold and can fail, and one that could do neither is refused."""

import pytest
import yaml

from atolab.conformance.conditions import compile_conditions
from atolab.conformance.vocabulary import schema_of
from atolab.documents import Loader

REPORT, JOURNEY, MOTION = "ss126/status-report", "ss126/journey-profile", "train/motion"
KNOWN = {"first": schema_of(REPORT), "journey": schema_of(JOURNEY)}
EARLIER = {"first": {"L_TRAIN": 60, "position": {"NID_SP": 7}}, "journey": {"segments": [{"NID_SP": 3}, {"NID_SP": 4}]}}


def compiled(name, text):
    return compile_conditions(yaml.load(text, Loader), schema_of(name), KNOWN)


def segments(*ids):
    return {"segments": [{"NID_SP": number} for number in ids]}


@pytest.mark.parametrize(
    ("name", "where", "fitting", "other"),
    [
        (REPORT, "M_ATO_State: 5", {"M_ATO_State": 5}, {"M_ATO_State": 4}),
        (REPORT, "M_ATO_State: EG", {"M_ATO_State": 5}, {"M_ATO_State": 4}),
        (REPORT, "M_ATO_State: [RE, EG]", {"M_ATO_State": 4}, {"M_ATO_State": 3}),
        (REPORT, "M_ATO_State: {not: [RE, EG]}", {"M_ATO_State": 3}, {"M_ATO_State": 5}),
        (REPORT, "M_ATO_State: {not: EG}", {"M_ATO_State": 3}, {}),
        (REPORT, "V_TRAIN_ATO: 10 m/s", {"V_TRAIN_ATO": 36}, {"V_TRAIN_ATO": 10}),
        (REPORT, "V_TRAIN_ATO: {min: 40 km/h}", {"V_TRAIN_ATO": 40}, {"V_TRAIN_ATO": 39}),
        (REPORT, "V_TRAIN_ATO: {max: 40 km/h}", {"V_TRAIN_ATO": 40}, {"V_TRAIN_ATO": 41}),
        (REPORT, "T_Timestamp_Seconds: 01:00:40", {"T_Timestamp_Seconds": 3640}, {"T_Timestamp_Seconds": 3600}),
        (REPORT, "Q_STR_Indicators: {has: moving}", {"Q_STR_Indicators": 48}, {"Q_STR_Indicators": 16}),
        (REPORT, "Q_STR_Indicators: {lacks: moving}", {"Q_STR_Indicators": 16}, {"Q_STR_Indicators": 48}),
        (REPORT, "L_TRAIN: {as: first.L_TRAIN}", {"L_TRAIN": 60}, {"L_TRAIN": 61}),
        (REPORT, "L_TRAIN: {as: first.position.NID_SP}", {"L_TRAIN": 7}, {"L_TRAIN": 60}),
        (REPORT, "L_TRAIN: {as: journey.segments.NID_SP}", {"L_TRAIN": 3}, {"L_TRAIN": 4}),
        (REPORT, "position: {NID_SP: undefined}", {"position": {"NID_SP": 2**32 - 1}}, {"position": {"NID_SP": 1}}),
        (REPORT, "last_point: {platform: 1}", {"last_point": {"platform": "1"}}, {"last_point": {"platform": "2"}}),
        (REPORT, "lost: true", {"lost": True}, {"lost": False}),
        (REPORT, "{L_TRAIN: 60, M_ATO_State: EG}", {"L_TRAIN": 60, "M_ATO_State": 5}, {"L_TRAIN": 60}),
        (JOURNEY, "segments: {NID_SP: 4}", segments(3, 4), segments(3)),
        (JOURNEY, "segments: {none: {NID_SP: 4}}", segments(3), segments(3, 4)),
        (JOURNEY, "segments: [{NID_SP: 3}, {NID_SP: 4}]", segments(4, 3), segments(4)),
        (MOTION, "error: {min: -0.5 m, max: 50 cm}", {"error": -0.5}, {"error": 0.51}),
        (MOTION, "acceleration: {max: −1 m/s²}", {"acceleration": -1.1}, {"acceleration": -0.9}),
        (MOTION, "clock: {min: 24:00:05}", {"clock": 86405.0}, {"clock": 5.0}),
        (MOTION, "station: 5 km", {"station": "5 km"}, {"station": "Ash"}),
    ],
)
def test_a_condition_tells_two_values_apart(name, where, fitting, other):
    test = compiled(name, where)
    assert test(fitting, EARLIER)
    assert not test(other, EARLIER)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("M_ATO_Stat: 5", "did you mean 'M_ATO_State'"),
        ("M_ATO_State: engaged", "has no value 'engaged'"),
        ("M_ATO_State: 16", "holds 0 to 15"),
        ("V_TRAIN_ATO: 1.5", "raw value"),
        ("V_TRAIN_ATO: 40 m", "a quantity in km/h"),
        ("V_TRAIN_ATO: 08:00", "a quantity in km/h"),
        ("V_TRAIN_ATO: {min: 5, max: 4}", "min is above max"),
        ("V_TRAIN_ATO: {above: 5}", "unknown key"),
        ("V_TRAIN_ATO: []", "at least one"),
        ("V_TRAIN_ATO:", "expected a number or a name"),
        ("M_ATO_State: {has: co}", "no flag"),
        ("Q_STR_Indicators: {has: flying}", "routing-error"),
        ("clock: {min: soon}", "time of day"),
        ("estimates: []", "at least one"),
        ("position: 5", "expected keys with values"),
        ("L_TRAIN: {as: second.L_TRAIN}", "one of the ids first, journey"),
        ("L_TRAIN: {as: first.L_TRAN}", "did you mean 'L_TRAIN'"),
        ("L_TRAIN: {as: first.position}", "no plain value"),
        ("L_TRAIN: {as: first.L_TRAIN.more}", "beyond a plain value"),
    ],
)
def test_a_condition_that_could_never_hold_is_refused(where, cause):
    with pytest.raises(ValueError, match=cause):
        compiled(REPORT, where)
