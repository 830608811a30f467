# The run from which agents are fuzzed: short, and with many different states in it.
format: atolab-scenario
version: 1
name: Fuzzing line
network:
  name: Fuzzing line
  tracks:
    - {id: main, start: 0 m, end: 1600 m}
  speed_limits:
    - {start: 0 m, speed: 80 km/h}
    - {start: 1000 m, speed: 60 km/h}
  gradients:
    - {start: 0 m, gradient: 0 permille}
    - {start: 400 m, gradient: 10 permille}
    - {start: 900 m, gradient: -6 permille}
  stations:
    - {name: West, platforms: [{start: 100 m, end: 200 m}]}
    - {name: Middle, platforms: [{start: 600 m, end: 700 m, side: left}]}
    - {name: East, platforms: [{start: 1250 m, end: 1350 m}]}
  ato:
    areas:
      - {id: 1, start: 0 m, end: 900 m}
      - {id: 2, start: 900 m, end: 1600 m}
train_types:
  unit:
    length: 75 m
    mass: 135 t
    rotating_mass: 7 %
    max_speed: 140 km/h
    resistance: {a: 1.6 kN, b: 22 N/(m/s), c: 4.2 N/(m/s)^2}
    traction: {max_force: 160 kN, max_power: 2000 kW}
    dynamic_brake: {max_force: 130 kN, max_power: 2000 kW}
    friction_brake: {max_force: 150 kN}
    etcs_brakes: {kind: lambda, brake_percentage: 170}
timetable:
  date: 2026-05-04
  services:
    - number: 7
      calls:
        - {station: West, departure: 08:00}
        - {station: Middle, arrival: 08:01:05, departure: 08:01:25}
        - {station: East, arrival: 08:02:45}
trains:
  - {number: 7, preparation: 25 s}
events:
  - when: {train: 7, passes: 300 m}
    do: {action: hold, train: 7, station: Middle}
  - when: {train: 7, passes: 400 m}
    do: {action: restrict-speed, id: works, start: 950 m, end: 1050 m, speed: 50 km/h}
  - when: {train: 7, stops_at: Middle}
    after: 10 s
    do: {action: release, train: 7, station: Middle}
  - when: {train: 7, passes: 750 m}
    do: {action: set-adhesion, id: leaves, start: 1100 m, end: 1200 m, category: low}
