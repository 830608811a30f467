# An invented four-car multiple unit.
format: atolab-train
version: 1
name: Regional unit
length: 75 m
mass: 150 t
max_speed: 160 km/h
resistance: {a: 1800 N, b: 20 N/(m/s), c: 5.5 N/(m/s)²}
traction: {max_force: 170 kN, max_power: 2000 kW, efficiency: 85 %}
dynamic_brake: {max_force: 130 kN, max_power: 2000 kW, efficiency: 70 %}
friction_brake: {max_force: 150 kN}
etcs_brakes: {kind: lambda, brake_percentage: 150}
