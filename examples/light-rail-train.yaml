# A light articulated unit of our own invention, for suburban lines with a stop about every kilometre.
format: atolab-train
version: 1
name: Light rail unit
length: 60 m
mass: 105 t
max_speed: 80 km/h
driven_mass: 65 %
resistance: {a: 1.4 kN, b: 20 N/(m/s), c: 3.8 N/(m/s)^2}
traction: {max_force: 130 kN, max_power: 1400 kW}
dynamic_brake: {max_force: 120 kN, max_power: 1400 kW}
friction_brake: {max_force: 140 kN}
max_deceleration: 0.9 m/s^2
etcs_brakes: {kind: gamma, emergency_deceleration: 1.5 m/s^2, service_deceleration: 1.1 m/s^2}
