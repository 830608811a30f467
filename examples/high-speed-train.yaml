# A high-speed unit for several supply systems, of our own invention.
format: atolab-train
version: 1
name: High-speed unit
length: 200 m
mass: 430 t
rotating_mass: 4 %
max_speed: 300 km/h
resistance: {a: 3.2 kN, b: 100 N/(m/s), c: 6.5 N/(m/s)^2}
traction: {max_force: 300 kN, max_power: 8800 kW}
dynamic_brake: {max_force: 250 kN, max_power: 8000 kW}
friction_brake: {max_force: 450 kN}
etcs_brakes: {kind: gamma, emergency_deceleration: 1.2 m/s^2, service_deceleration: 0.95 m/s^2}
cant_deficiency: 180
