format: atolab-case
version: 1
id: UC_01_1_7_5
title: Parking lot near the track
purpose: >-
  A train passes the cars of a known parking lot, right beside the clearance, without braking or horn, and keeps
  reporting. It stops for a car that rolls from the next lot onto the track.
needs: [driverless]
requirements: [R_01_1_7_5]
catches: [ts-places-on-wrong-side, ob-overlooks-objects]

scenario:
  base: driverless
  network:
    automation:
      places:
        - {id: market, kind: parking-lot, start: 520 m, end: 600 m, side: right, offset: 2.3 m}
        - {id: mill, kind: parking-lot, start: 920 m, end: 980 m, side: left, offset: 2.3 m}
  events:
    - when: {time: 08:00}
      do: &parked {action: place-object, id: first, kind: car, position: 530 m, offset: 3.3 m, length: 4.4 m, width: 1.8 m}
    - when: {time: 08:00}
      do: {<<: *parked, id: second, position: 536 m}
    - when: {time: 08:00}
      do: {action: place-object, id: third, kind: car, position: 560 m, offset: 4.6 m}
    - when: {train: 12, passes: 450 m}
      do: {action: place-object, id: parking, kind: car, position: 580 m, offset: 10 m, across: -1 m/s, moves_for: 4 s}
    - when: {train: 12, passes: 620 m}
      do: {action: place-object, id: runaway, kind: car, position: 950 m, offset: -6 m, across: 1.5 m/s, moves_for: 4 s}
until: 08:01:10

steps:
  - says: Before the departure the ATO-TS tells of the parking lots
    tests: ato-ts
    see: ss126/repository
    where: {entries: {Q_Entry: parking-lot}, clock: {max: 08:00}}
    within: 10 s
  - id: seen
    says: Perception reports a car within a metre of the clearance
    tests: bench
    see: perception/object-list
    where: {objects: {M_OBJECT_CLASS: road-vehicle, D_LATERAL: {max: 3.6 m}}}
    within: 15 s
  - says: The train keeps reporting on its way past the lot
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: EG, position: {at: {min: 500 m, max: 610 m}}}
    within: 40 s
  - id: passed
    says: It leaves the lot behind at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 600 m, max: 620 m}, speed: {min: 65 km/h}}
    after: seen
    within: 40 s
  - says: The train stops in front of the car that has rolled onto the track
    tests: ato-ob
    see: train/standstill
    where: {object: runaway, margin: {min: 3 m}}
    within: 40 s
  - says: It reports the cause
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: obstacle, M_Halt_Object: road-vehicle, Q_Waiting: 1}
    within: 2 s

never:
  - says: The train slows down for the parked cars
    tests: ato-ob
    see: train/motion
    where: {position: {min: 450 m}, speed: {max: 63 km/h}}
    before: passed
  - {says: The ATO sounds the horn at them, tests: ato-ob, see: train/horn, before: passed}
