# A second train follows the first by 40 s. One TTD reaches from 500 m to 1740 m, so only HTD lets both be in it.
# The axles counted at Ash let each start in full supervision.
format: atolab-scenario
version: 1
network:
  name: Hybrid line
  tracks: [{id: main, start: 0 m, end: 2600 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Birch, platforms: [{start: 1305 m, end: 1405 m}]}
    - {name: Cedar, platforms: [{start: 2005 m, end: 2105 m}]}
  markers:
    - {id: Ash, position: 240 m, direction: up, overlap: 60 m}
    - {id: Birch, position: 1740 m, direction: up, overlap: 60 m}
    - {id: Cedar, position: 2400 m, direction: up}
  htd:
    areas: [{start: 0 m, end: 2600 m, vss_length: 200 m}]
    ttd_borders: [{position: 240 m}, {position: 500 m}, {position: 1740 m}]
  ataf: [{markers: [Ash], methods: [axle-count]}]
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
    monitors_integrity: true
    axles: {engine: 8}
timetable:
  services:
    - number: 12
      calls:
        - {station: Ash, departure: 08:00}
        - {station: Birch, arrival: 08:01:35, departure: 08:02}
        - {station: Cedar, arrival: 08:03:10}
    - number: 14
      calls:
        - {station: Ash, departure: 08:00:40}
        - {station: Birch, arrival: 08:02:45, departure: 08:03:10}
        - {station: Cedar, arrival: 08:04:20}
trains: [{number: 12, preparation: 10 s}, {number: 14, preparation: 10 s}]
