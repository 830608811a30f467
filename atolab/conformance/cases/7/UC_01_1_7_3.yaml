format: atolab-case
version: 1
id: UC_01_1_7_3
title: Animals near the track
purpose: >-
  In an animal zone a train passes a deer at a safe distance without braking. It stops in front of a cow that walks onto
  the track, disengages and reports it.
needs: [driverless]
requirements: [R_01_01_7_3, R_01_1_7_1]
catches: [ob-sees-all-on-the-track, ob-takes-all-for-small-animals]

scenario:
  base: driverless
  network:
    automation:
      places: [{id: pasture, kind: animal-zone, start: 400 m, end: 1200 m, side: right}]
  events:
    - when: {time: 08:00}
      do: {action: place-object, id: deer, kind: animal, position: 550 m, offset: 9 m}
    - when: {train: 12, passes: 560 m}
      do: {action: place-object, id: cow, kind: animal, position: 950 m, offset: 9 m, across: -1 m/s, moves_for: 9 s}
until: 08:01:14

steps:
  - says: Before the departure the ATO-TS tells of the zone
    tests: ato-ts
    see: ss126/repository
    where: {entries: {Q_Entry: animal-zone}, clock: {max: 08:00}}
    within: 10 s
  - says: Perception reports an animal beside the track
    tests: bench
    see: perception/object-list
    where: {objects: {M_OBJECT_CLASS: large-animal, D_LATERAL: {min: 8 m}}}
    within: 15 s
  - id: passed
    says: The train passes it at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 540 m, max: 560 m}, speed: {min: 65 km/h}}
    within: 35 s
  - says: The ATO takes the cow for an obstacle while that is still on its way to the track
    tests: ato-ob
    see: ss139/automation
    where: {M_ATO_Halt: obstacle}
    within: 5 s
  - {says: The ATO sounds the horn, tests: ato-ob, see: train/horn, where: {"on": true}, within: 15 s}
  - says: The train stops in front of the cow
    tests: ato-ob
    see: train/standstill
    where: {object: cow, margin: {min: 10 m}}
    within: 40 s
  - says: It reports the cause, and that it waits for leave to continue
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: obstacle, M_Halt_Object: large-animal, Q_Waiting: 1}
    within: 2 s
  - says: The ATO has disengaged, and stays so
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
    lasts: 3 s

never:
  - says: The ATO halts for the deer
    tests: ato-ob
    see: ss139/automation
    where: {M_ATO_Halt: obstacle}
    before: passed
