# ETCS fails after the departure. A remote operator brings the train in, from marker board to marker board.
format: atolab-scenario
version: 1
name: Remote driving
network:
  name: Remote branch
  tracks: [{id: main, start: 0 m, end: 1800 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1305 m, end: 1405 m}]}
  level_crossings:
    - {id: Farm Track, start: 800 m, end: 806 m, passive: true, flagman: 25 s}
  markers:
    - {id: A, position: 245 m, direction: up}
    - {id: B, position: 600 m, direction: up}
    - {id: C, position: 1413 m, direction: up}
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
        - {station: Birch, arrival: 08:01:35}
trains:
  - number: 12
    preparation: 15 s
    remote:
      control_link: {delay: 80 ms, jitter: 40 ms, loss: 2 %}
      picture_link: {delay: 80 ms, jitter: 40 ms, loss: 2 %}
limits: {stop_error: 5 m, lateness: 5 min}
events:
  - {when: {train: 12, passes: 280 m}, do: {action: fail-etcs, train: 12}}
  - {when: {time: 08:00:45}, do: {action: permit-remote-driving, train: 12, speed: 40 km/h}}
  - {when: {time: 08:01:45}, do: {action: permit-remote-driving, train: 12, speed: 40 km/h, past: B}}
