# A two-car suburban unit of our own invention. docs/scenarios.md lists the keys left to their defaults.
format: atolab-train
version: 1
name: Suburban unit
length: 60 m
mass: 110 t
max_speed: 120 km/h
resistance: {a: 1.4 kN, b: 20 N/(m/s), c: 3.8 N/(m/s)^2}
traction: {max_force: 130 kN, max_power: 1500 kW}
dynamic_brake: {max_force: 110 kN, max_power: 1500 kW}
friction_brake: {max_force: 130 kN}
etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
