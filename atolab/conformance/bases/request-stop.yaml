# One train, which stops at Birch on request. Its mark there is at 1100 m.
format: atolab-scenario
version: 1
network:
  name: Branch with a request stop
  tracks: [{id: main, start: 0 m, end: 2200 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1005 m, end: 1105 m, side: left}]}
    - {name: Cedar, platforms: [{start: 1705 m, end: 1805 m}]}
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
    stop_requests: {last_call: 700 m, deadline: 450 m}
timetable:
  rules: {last_call: 60 s, leeway: 5 s}
  services:
    - number: 12
      calls:
        - {station: Ash, departure: 08:00}
        - {station: Birch, action: on-request, arrival: 08:01:20, departure: 08:01:35}
        - {station: Cedar, arrival: 08:02:45}
trains: [{number: 12, preparation: 10 s}]
