from rail_model.train import Train

UNIT = Train(
    name="unit",
    length=160,
    mass=390e3,
    max_speed="140 km/h",
    resistance={"a": 5800, "b": 75, "c": 13},
    traction={"max_force": 215e3, "max_power": 2200e3},
    dynamic_brake={"max_force": 140e3, "max_power": 3600e3},
    friction_brake={"max_force": 275e3},
    max_deceleration=0.66,
    etcs_brakes={"kind": "gamma", "emergency_deceleration": 1.05, "service_deceleration": 0.88, "rotating_mass": 0.06},
)

FREIGHT = Train(
    name="freight",
    length=400,
    mass=800e3,
    rotating_mass=0.05,
    max_speed="100 km/h",
    resistance={"a": 12e3, "b": 100, "c": 35},
    traction={"max_force": 420e3, "max_power": 6400e3, "lag": 1.0},
    dynamic_brake={"max_force": 240e3, "max_power": 5000e3, "lag": 1.0},
    friction_brake={"max_force": 560e3, "delay": 1.5, "lag": 3.0, "release_lag": 10.0},
    brake_control="separate",
    max_deceleration=0.4,
    max_jerk=0.3,
    driven_mass=0.22,
    doors=None,
    etcs_brakes={"kind": "lambda", "position": "freight-p", "brake_percentage": 95},
)
