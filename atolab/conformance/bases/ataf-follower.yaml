# The line of `ataf`. Train 12 runs 20 m behind a trolley that the RBC cannot locate, and that loses its radio.
# In the fog its driver does not see the trolley, and so keeps no distance (16E156 3.4.1.8).
format: atolab-scenario
version: 1
network:
  name: Starting markers
  tracks: [{id: main, start: 0 m, end: 1500 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Siding, platforms: [{start: 210 m, end: 240 m}]}
    - {name: Birch, platforms: [{start: 1005 m, end: 1105 m}]}
    - {name: Cedar, platforms: [{start: 1305 m, end: 1335 m}]}
  national_values: {q_nvlocacc: 1 m}
  markers:
    - {id: S1, position: 300 m, direction: up}
    - {id: S2, position: 500 m, direction: up}
    - {id: S3, position: 1150 m, direction: up}
    - {id: S4, position: 1380 m, direction: up}
  balise_groups:
    - {id: 1, position: 180 m}
    - {id: 2, position: 440 m}
    - {id: 3, position: 1080 m}
train_types:
  unit: &unit
    length: 60 m
    mass: 110 t
    max_speed: 120 km/h
    resistance: {a: 1.4 kN, b: 20 N/(m/s), c: 3.8 N/(m/s)^2}
    traction: {max_force: 130 kN, max_power: 1500 kW}
    friction_brake: {max_force: 130 kN}
    etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
    axles: {engine: 8}
  trolley: {<<: *unit, length: 15 m, doors: null, axles: {engine: 2}}
timetable:
  services:
    - number: 12
      calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01:20}]
    - number: 99
      calls: [{station: Siding, departure: 08:00}, {station: Cedar, arrival: 08:01:20}]
trains:
  - {number: 12, type: unit, preparation: 10 s}
  - {number: 99, type: trolley, preparation: 10 s, position_known: false, driver: manual, ato_on: false}
events:
  - {when: {time: "07:59:50"}, do: {action: set-visibility, distance: 5 m}}
  - when: {train: 99, etcs_mode: SR}
    do: {action: cut-radio, train: 99, duration: 600 s}
