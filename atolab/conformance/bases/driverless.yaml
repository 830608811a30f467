# A GoA4 train with nobody on board, due to run from Ash to Birch at line speed. Cases put things in its way.
format: atolab-scenario
version: 1
network:
  name: Driverless branch
  tracks: [{id: main, start: 0 m, end: 2100 m}]
  speed_limits: [{start: 0 m, speed: 70 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1705 m, end: 1805 m}]}
  automation: {grade: 4}
train_types:
  unit:
    length: 60 m
    mass: 110 t
    max_speed: 120 km/h
    resistance: {a: 1.4 kN, b: 20 N/(m/s), c: 3.8 N/(m/s)^2}
    traction: {max_force: 130 kN, max_power: 1500 kW}
    dynamic_brake: {max_force: 110 kN, max_power: 1500 kW}
    friction_brake: {max_force: 130 kN}
    etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
    automation: {grade: 4, sensor: {range: 400 m}}
timetable:
  services:
    - number: 12
      calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01:50}]
trains: [{number: 12, preparation: 10 s}]
