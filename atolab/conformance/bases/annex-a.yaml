# The line of annex A of EUG 16E042, with lengths and timers of our own. Each VSS is 400 m long.
#
#   TTD        |   10    |      20      |      30      |
#   VSS        | 11 | 12 | 21 | 22 | 23 | 31 | 32 | 33 |
#   position  1000      1800           3000           4200
#
# A history takes only the numbers and the way of its trains from the timetable.
format: atolab-scenario
version: 1
network:
  name: Annex A
  tracks: [{id: main, start: 0 m, end: 5200 m}]
  speed_limits: [{start: 0 m, speed: 180 km/h}]
  stations:
    - {name: West, platforms: [{start: 600 m, end: 900 m}]}
    - {name: East, platforms: [{start: 4600 m, end: 4900 m}]}
  markers:
    - {id: Entry, position: 1000 m, direction: up, overlap: 0 m}
    - {id: End of 10, position: 1800 m, direction: up, overlap: 0 m}
    - {id: End of 20, position: 3000 m, direction: up, overlap: 0 m}
    - {id: End of 30, position: 4200 m, direction: up, overlap: 0 m}
    - {id: Last, position: 5000 m, direction: up, overlap: 0 m}
  htd:
    areas: [{start: 1000 m, end: 4200 m, vss_length: 400 m}]
    ttd_borders: [{position: 1800 m}, {position: 3000 m}]
    margins: {short_overlap: 0 m, long_overlap: null, rear: 0 m}
    timers: {wait_integrity: 60 s}
train_types:
  unit:
    length: 100 m
    mass: 200 t
    max_speed: 200 km/h
    resistance: {a: 2 kN}
    traction: {max_force: 200 kN, max_power: 4000 kW}
    friction_brake: {max_force: 240 kN}
    etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
timetable:
  services:
    - {number: 1, calls: [{station: West, departure: 08:00}, {station: East, arrival: 08:05}]}
    - {number: 2, calls: [{station: West, departure: 08:05}, {station: East, arrival: 08:10}]}
