# A cheaply equipped line: no balise over the last 2 km to Birch, and markers well clear of its platform.
format: atolab-scenario
version: 1
network:
  name: Sparse branch
  tracks: [{id: main, start: 0 m, end: 4200 m}]
  speed_limits: [{start: 0 m, speed: 120 km/h}, {start: 2000 m, speed: 70 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 2405 m, end: 2510 m, stop_up: 2500 m}]}
    - {name: Cedar, platforms: [{start: 3605 m, end: 3705 m}]}
  markers:
    - {id: A, position: 245 m, direction: up}
    - {id: B, position: 2800 m, direction: up}
    - {id: C, position: 3900 m, direction: up}
  balise_groups:
    - {id: 1, position: 180 m}
    - {id: 2, position: 250 m}
    - {id: 3, position: 500 m}
    - {id: 4, position: 3600 m}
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
timetable:
  services:
    - number: 12
      calls:
        - {station: Ash, departure: 08:00}
        - {station: Birch, arrival: 08:02:15, departure: 08:02:35}
        - {station: Cedar, arrival: 08:04:10}
trains: [{number: 12, preparation: 20 s}]
