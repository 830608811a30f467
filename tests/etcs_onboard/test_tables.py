"""The mode table, and packet 3."""

import pytest

from etcs_stub.onboard.modes import TRANSITIONS, Condition, Mode, next_mode
from etcs_stub.onboard.national import national_values
from rail_model.national_values import NationalValues
from rail_model.units import KMH
from tests.etcs_onboard import packets as p


def test_the_table_uses_every_condition():
    assert {number for transition in TRANSITIONS for number in transition.conditions} == set(Condition)


@pytest.mark.parametrize(
    ("mode", "holding", "result"),
    [
        ("FS", {80, 40, 28, 16, 29}, "NP"),
        ("FS", {80, 40, 28, 16}, "TR"),
        ("FS", {80, 40, 28}, "SB"),
        ("AD", {33, 56}, "SN"),
        ("SN", {39, 45}, "SR"),
    ],
)
def test_priorities(mode, holding, result):
    assert next_mode(Mode(mode), set(map(Condition, holding)))[1] == result


def test_a_closed_desk_does_not_end_a_trip():
    assert next_mode(Mode.TR, {Condition.DESK_CLOSED}) is None


def test_the_default_packet_gives_the_default_values():
    decoded = national_values(p.national_values())
    for name, default in NationalValues():
        assert getattr(decoded, name) == (pytest.approx(default) if isinstance(default, float) else default), name


def test_correction_factors():
    steps = [{"V_NVKVINT": 0, "M_NVKVINT": 40}, {"V_NVKVINT": 32, "M_NVKVINT": 35}]
    passenger = {"Q_NVKVINTSET": 1, "A_NVP12": 20, "A_NVP23": 63, "steps": [{**steps[0], "M_NVKVINT_high": 30}]}
    values = national_values(
        p.national_values(
            Q_NVKINT=1,
            kv_sets=[{"Q_NVKVINTSET": 0, "steps": steps}, passenger],
            kr_steps=[{"L_NVKRINT": 0, "M_NVKRINT": 19}, {"L_NVKRINT": 7, "M_NVKRINT": 18}],
            M_NVKTINT=24,
            A_NVMAXREDADH2=62,
        )
    )
    assert [(step.above, step.value) for step in values.m_nvkvint_freight] == [
        (0, 0.8),
        (pytest.approx(160 * KMH), 0.7),
    ]
    assert [(step.value, step.value_b) for step in values.m_nvkvint_passenger] == [(0.8, 0.6)]
    assert [(step.above, step.value) for step in values.m_nvkrint] == [(0, 0.95), (300, 0.9)]
    assert (values.a_nvp23, values.m_nvktint, values.a_nvmaxredadh2) == (3.15, 1.2, None)
