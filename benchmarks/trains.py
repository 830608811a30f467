"""Two trains of our own invention: a multiple unit, and a freight train behind two locomotives."""

from rail_model.train import Train

UNIT = Train.model_validate(
    {
        "name": "unit",
        "length": "160 m",
        "mass": "390 t",
        "max_speed": "140 km/h",
        "resistance": {"a": 5800, "b": 75, "c": 13},
        "traction": {"max_force": "215 kN", "max_power": "2200 kW"},
        "dynamic_brake": {"max_force": "140 kN", "max_power": "3600 kW"},
        "friction_brake": {"max_force": "275 kN"},
        "max_deceleration": 0.66,
        "etcs_brakes": {
            "kind": "gamma",
            "emergency_deceleration": 1.05,
            "service_deceleration": 0.88,
            "rotating_mass": 0.06,
        },
    }
)

FREIGHT = Train.model_validate(
    {
        "name": "freight",
        "length": "400 m",
        "mass": "800 t",
        "rotating_mass": 0.05,
        "max_speed": "100 km/h",
        "resistance": {"a": 12e3, "b": 100, "c": 35},
        "traction": {"max_force": "420 kN", "max_power": "6400 kW", "lag": 1.0},
        "dynamic_brake": {"max_force": "240 kN", "max_power": "5000 kW", "lag": 1.0},
        "friction_brake": {"max_force": "560 kN", "delay": 1.5, "lag": 3.0, "release_lag": 10.0},
        "brake_control": "separate",
        "max_deceleration": 0.4,
        "max_jerk": 0.3,
        "driven_mass": 0.22,
        "doors": None,
        "etcs_brakes": {"kind": "lambda", "position": "freight-p", "brake_percentage": 95},
    }
)
