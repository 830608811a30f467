# A train that can be driven from afar stands at Ash, its front at 200 m. Marker boards follow at 245 m and 600 m.
format: atolab-scenario
version: 1
network:
  name: Remote branch
  tracks: [{id: main, start: 0 m, end: 1800 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1305 m, end: 1405 m}]}
  markers:
    - {id: A, position: 245 m, direction: up}
    - {id: B, position: 600 m, direction: up}
    - {id: C, position: 1445 m, direction: up}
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
trains: [{number: 12, preparation: 3 s, remote: {}}]
