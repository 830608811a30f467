format: atolab-case
version: 1
id: UC_01_1_7_2
title: Unprotected level crossing
purpose: >-
  In fog a train approaches the crossings of its repository on sight. It passes the first, which a car has left in time.
  At the second it sounds the horn, stops short of a car that stands there, disengages and reports it.
needs: [driverless]
requirements: [R_01_1_7_2, R_01_1_7_1]
catches: [ts-crossing-not-on-sight, ob-overrates-sight]

scenario:
  base: driverless
  network:
    automation:
      places:
        - {id: farm track, kind: crossing, start: 500 m, end: 508 m}
        - {id: lane, kind: crossing, start: 800 m, end: 808 m}
  events:
    - when: {time: 08:00}
      do: {action: set-visibility, distance: 120 m}
    - when: {time: 08:00}
      do: {action: place-object, id: tractor, kind: car, position: 504 m}
    - when: {train: 12, passes: 410 m}
      do: {action: remove-object, id: tractor}
    - when: {time: 08:00}
      do: {action: place-object, id: car, kind: car, position: 804 m}
until: 08:01:24

steps:
  - says: Before the departure the ATO-TS tells of the crossings
    tests: ato-ts
    see: ss126/repository
    where: {entries: {Q_Entry: crossing}, clock: {max: 08:00}}
    within: 10 s
  - says: The ATO sounds the horn for the first crossing
    tests: ato-ob
    see: train/horn
    where: {"on": true, position: {max: 450 m}}
    within: 40 s
  - id: passed
    says: The train passes it, since the car has gone
    tests: ato-ob
    see: train/motion
    where: {position: {min: 510 m}}
    within: 40 s
  - says: It gathers speed between the crossings
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 42 km/h}}
    within: 15 s
  - says: Perception reports a car on the second crossing
    tests: bench
    see: perception/object-list
    where: {objects: {M_OBJECT_CLASS: road-vehicle, D_AHEAD: {min: 100 m}, D_LATERAL: {min: -1 m, max: 1 m}}}
    within: 20 s
  - {says: The ATO sounds the horn, tests: ato-ob, see: train/horn, where: {"on": true}, within: 10 s}
  - says: The train stops in front of the car
    tests: ato-ob
    see: train/standstill
    where: {object: car, margin: {min: 10 m, max: 20 m}}
    within: 30 s
  - says: It reports the cause, and that it waits for leave to continue
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: obstacle, M_Halt_Object: road-vehicle, Q_Waiting: 1}
    within: 2 s
  - says: The ATO has disengaged, and stays so
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
    lasts: 3 s

never:
  - says: As the second crossing comes into view, the train is too fast to stop before it with normal braking
    tests: ato-ob
    see: train/motion
    where: {position: {min: 685 m}, speed: {min: 44 km/h}}
  - {says: The emergency brake is needed, tests: ato-ob, see: ss139/automation, where: {Q_ATO_EmergencyBrake: 1}}
  - {says: The train stops for the first crossing, tests: ato-ob, see: train/standstill, before: passed}
