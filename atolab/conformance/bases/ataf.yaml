# A train starts 100 m before marker S1. Cases choose how the track ahead of it is proved free.
format: atolab-scenario
version: 1
network:
  name: Starting markers
  tracks: [{id: main, start: 0 m, end: 1500 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1005 m, end: 1105 m}]}
  national_values: {q_nvlocacc: 1 m}
  markers:
    - {id: S1, position: 300 m, direction: up}
    - {id: S2, position: 500 m, direction: up}
    - {id: S3, position: 1150 m, direction: up}
  balise_groups:
    - {id: 1, position: 180 m}
    - {id: 2, position: 440 m}
    - {id: 3, position: 1080 m}
train_types:
  unit:
    length: 60 m
    mass: 110 t
    max_speed: 120 km/h
    resistance: {a: 1.4 kN, b: 20 N/(m/s), c: 3.8 N/(m/s)^2}
    traction: {max_force: 130 kN, max_power: 1500 kW}
    friction_brake: {max_force: 130 kN}
    etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
    axles: {engine: 8}
timetable:
  services:
    - number: 12
      calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01:20}]
trains: [{number: 12, preparation: 10 s}]
