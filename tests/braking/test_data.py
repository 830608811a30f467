import pytest
from pydantic import TypeAdapter, ValidationError

from rail_model.brake_data import BrakeData, GammaBrakes, LambdaBrakes
from rail_model.national_values import NationalValues
from rail_model.units import FROM_FILE, KMH
from tests.braking.trains import PLAIN


def steps(*pairs):
    return [{"above": above, "value": value} for above, value in pairs]


def test_one_value_is_one_step():
    assert PLAIN.revised(emergency_deceleration=steps((0, 1.25))) == PLAIN


@pytest.mark.parametrize(
    "brakes",
    [
        LambdaBrakes(brake_percentage=80, position="freight-g"),
        PLAIN.revised(
            k_dry=[{"level": 3, "factor": 0.9}, {"factor": steps((0, 0.8), (25, 0.7))}],
            reduced=[{"without": ["regenerative"], "emergency_deceleration": 0.9}],
        ),
    ],
)
def test_brakes_survive_a_file(brakes):
    assert TypeAdapter(BrakeData).validate_python(brakes.model_dump(mode="json"), context=FROM_FILE) == brakes


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"emergency_deceleration": -1}, "between 0.01 m/s2 and 5 m/s2"),
        ({"emergency_deceleration": []}, "1 to 7 steps"),
        ({"emergency_deceleration": steps(*((speed, 1) for speed in range(8)))}, "1 to 7 steps"),
        ({"service_deceleration": steps((5, 1))}, "must start at 0"),
        ({"service_deceleration": steps((0, 1), (20, 1), (20, 0.9))}, "higher than in the step before"),
        ({"k_wet": True}, "expected a number, found true"),
        ({"k_dry": 80}, "less than or equal to 1.5"),
        ({"k_dry": [{"level": 4, "factor": 0.8}]}, "must end with level 9"),
        ({"k_dry": [{"level": 9, "factor": 0.8}, {"level": 4, "factor": 0.9}]}, "higher than the level before"),
        ({"service_reaction_time": 3}, "exceeds service_build_up_time"),
        ({"reduced": [{"without": ["regenerative"]}, {"without": ["regenerative"]}]}, "used twice"),
        ({"reduced": [{"without": ["regenerative"]}, {"without": ["eddy-current"]}]}, "without all of"),
    ],
)
def test_wrong_gamma_brakes_are_refused(change, cause):
    with pytest.raises(ValidationError, match=cause):
        GammaBrakes(**{"emergency_deceleration": 1, "service_deceleration": 1, **change})


@pytest.mark.parametrize("percentage", [29, 251, 1.35])
def test_brake_percentage_stays_within_the_conversion_model(percentage):
    with pytest.raises(ValidationError, match="between 30 % and 250 %"):
        LambdaBrakes(brake_percentage=percentage)


def test_special_brakes_are_written_in_one_order():
    brakes = PLAIN.revised(reduced=[{"without": ["regenerative", "eddy-current", "magnetic-shoe"]}])
    assert brakes.model_dump(mode="json")["reduced"][0]["without"] == ["eddy-current", "magnetic-shoe", "regenerative"]


def test_national_values_survive_a_file():
    values = NationalValues(d_nvroll=None, t_nvcontact=30, m_nvkrint=steps((0, 0.9), (400, 1)))
    assert NationalValues.model_validate(values.model_dump(mode="json"), context=FROM_FILE) == values


@pytest.mark.parametrize(
    "beyond",
    [
        {"v_nvrel": 605 * KMH},
        {"t_nvcontact": 255},
        {"q_nvlocacc": 64},
        {"a_nvmaxredadh2": 3.05},
        {"m_nvavadh": 1.05},
        {"m_nvebcl": 10},
        {"m_nvebcl": True},
        {"m_nvavadh": True},
        {"m_nvktint": False},
        {"m_nvkvint_passenger": True},
        {"m_nvkvint_freight": 2.56},
        {"m_nvkrint": steps((0, 1), (2800, 1))},
        {"a_nvp12": 1.0, "a_nvp23": 0.9},
    ],
)
def test_national_values_that_packet_3_cannot_carry_are_refused(beyond):
    with pytest.raises(ValidationError):
        NationalValues(**beyond)
