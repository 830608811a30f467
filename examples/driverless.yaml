# A GoA4 train passes parked cars and a garden fire, and stops for a cow in the mist until the dispatcher lets it go on.
format: atolab-scenario
version: 1
name: Moor line without a driver
network:
  name: Moor line
  tracks: [{id: main, start: 0 m, end: 4000 m}]
  speed_limits: [{start: 0 m, speed: 80 km/h}]
  stations:
    - {name: Town, platforms: [{start: 105 m, end: 205 m}]}
    - {name: Gardens, platforms: [{start: 1505 m, end: 1605 m}]}
    - {name: Moor, platforms: [{start: 3505 m, end: 3605 m}]}
  automation:
    grade: 4
    places:
      - {id: market, kind: parking-lot, start: 500 m, end: 600 m, side: right, offset: 2.3 m}
      - {id: allotments, kind: fire-prone, start: 900 m, end: 1300 m, side: left, offset: 5 m}
      - {id: farm track, kind: crossing, start: 2000 m, end: 2006 m}
      - {id: pasture, kind: animal-zone, start: 2400 m, end: 3000 m, on_sight: true}
train_types:
  railcar:
    length: 42 m
    mass: 75 t
    max_speed: 100 km/h
    resistance: {a: 1.0 kN, b: 15 N/(m/s), c: 3.2 N/(m/s)^2}
    traction: {max_force: 85 kN, max_power: 800 kW}
    dynamic_brake: {max_force: 70 kN, max_power: 800 kW}
    friction_brake: {max_force: 90 kN}
    etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
    automation: {grade: 4, sensor: {range: 500 m}}
timetable:
  services:
    - number: 12
      calls:
        - {station: Town, departure: 08:00}
        - {station: Gardens, arrival: 08:01:50, departure: 08:02:20}
        - {station: Moor, arrival: 08:05}
limits: {lateness: 2 min}
events:
  - when: {time: 08:00}
    do: {action: place-object, id: van, kind: car, position: 550 m, offset: 3.4 m, length: 5 m, width: 2 m}
  - when: {time: 08:00}
    do: {action: place-object, id: leaves, kind: fire, position: 1000 m, offset: -7 m}
  - when: {train: 12, stops_at: Gardens}
    do: {action: set-visibility, distance: 150 m}
  - when: {train: 12, stops_at: Gardens}
    do: {action: place-object, id: cow, kind: animal, position: 2700 m, offset: 0.5 m}
  - when: {time: 08:04:45}
    do: {action: remove-object, id: cow}
  - when: {time: 08:04:55}
    do: {action: continue, train: 12}
