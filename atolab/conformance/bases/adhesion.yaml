# One train from its mark at 200 m to that at 800 m, with little time to spare.
format: atolab-scenario
version: 1
network:
  name: Branch in autumn
  tracks: [{id: main, start: 0 m, end: 1300 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  national_values: {q_nvdriver_adhes: true}
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 705 m, end: 805 m}]}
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
    - {number: 12, calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01}]}
trains: [{number: 12, preparation: 10 s}]
