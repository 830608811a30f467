format: atolab-case
version: 1
id: UC_01_1_7_4
title: Fire near the track
purpose: >-
  A train passes a garden fire and its smoke, where the repository expects them, without braking. It stops well short
  of a blaze on the embankment, stays there and reports it.
needs: [driverless]
requirements: [R_01_1_7_1]
catches: [ts-places-on-wrong-side, ob-overlooks-objects]

scenario:
  base: driverless
  network:
    automation:
      places: [{id: gardens, kind: fire-prone, start: 450 m, end: 1200 m, side: right, offset: 5 m}]
  events:
    - when: {time: 08:00}
      do: {action: place-object, id: leaves, kind: fire, position: 550 m, offset: 6.5 m}
    - when: {time: 08:00}
      do: {action: place-object, id: smoke, kind: smoke, position: 552 m, offset: 5 m}
    - when: {time: 08:00}
      do: {action: place-object, id: blaze, kind: fire, position: 1010 m, offset: 8 m, length: 20 m, width: 6 m}
until: 08:01:12

steps:
  - says: Before the departure the ATO-TS tells of the gardens
    tests: ato-ts
    see: ss126/repository
    where: {entries: {Q_Entry: fire-prone}, clock: {max: 08:00}}
    within: 10 s
  - says: Perception reports a small fire and smoke
    tests: bench
    see: perception/object-list
    where: {objects: [{M_OBJECT_CLASS: fire, L_ALONG: {max: 3 m}}, {M_OBJECT_CLASS: smoke}]}
    within: 15 s
  - id: passed
    says: The train passes them at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 540 m, max: 560 m}, speed: {min: 65 km/h}}
    within: 35 s
  - says: The ATO tells the ATO-TS that it brakes for a fire
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: fire, Q_Waiting: 0}
    within: 10 s
  - id: stopped
    says: The train stops 80 to 120 m before the blaze, which is as far from the track as the garden fire
    tests: ato-ob
    see: train/standstill
    where: {position: {min: 880 m, max: 920 m}}
    within: 40 s
  - says: It reports the cause, and that it waits for leave to continue
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: fire, M_Halt_Object: fire, Q_Waiting: 1}
    within: 2 s
  - says: The ATO has disengaged, and stays so
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
    lasts: 3 s

never:
  - says: The ATO halts for the garden fire or its smoke
    tests: ato-ob
    see: ss139/automation
    where: {M_ATO_Halt: [fire, obstacle]}
    before: passed
  - {says: The train moves on, tests: ato-ob, see: train/moving, after: stopped}
