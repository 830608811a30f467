format: atolab-case
version: 1
id: UC_01_1_7_1
title: Object in the track
purpose: >-
  A train passes an object beside the track, and stops short of a person who steps onto it. It sounds the horn, tells the
  ATO-TS why it brakes and disengages. It goes on only by the dispatcher's order.
needs: [driverless]
requirements: [R_01_1_6_1, R_01_1_7_1]
catches: [ob-overlooks-objects, ob-withholds-halt, ts-loses-continue]

scenario:
  base: driverless
  events:
    - when: {time: 08:00}
      do: {action: place-object, id: sleepers, kind: debris, position: 500 m, offset: 3 m}
    - when: {train: 12, passes: 550 m}
      do: {action: place-object, id: walker, kind: person, position: 800 m}
    - when: {time: 08:00:55}
      do: {action: remove-object, id: walker}
    - when: {time: 08:01:02}
      do: {action: continue, train: 12}
until: 08:01:08

steps:
  - id: passed
    says: The train passes the object beside the track at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 500 m, max: 540 m}, speed: {min: 65 km/h}}
    while: {ss139/command: {M_ATO_State: EG}, perception/object-list: {D_VISIBLE: 400 m}}
    within: 45 s
  - id: seen
    says: Perception reports a person in the clearance
    tests: bench
    see: perception/object-list
    where: {objects: {M_OBJECT_CLASS: person, D_LATERAL: {min: -1 m, max: 1 m}}}
    within: 5 s
  - says: The ATO commands the emergency brake and the horn
    tests: ato-ob
    see: ss139/automation
    where: {Q_ATO_EmergencyBrake: 1, Q_ATO_Horn: 1}
    within: 2 s
  - says: It tells the ATO-TS that it brakes for a person
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: obstacle, M_Halt_Object: person, Q_Waiting: 0}
    after: seen
    within: 2 s
  - id: stopped
    says: The train stops short of the person
    tests: ato-ob
    see: train/standstill
    where: {object: walker, margin: {min: 10 m}}
    within: 25 s
  - says: It reports that it has stopped for an obstacle
    tests: ato-ob
    see: ss126/automation-report
    where: {M_Halt: obstacle, Q_Waiting: 1}
    within: 2 s
  - says: The ATO has disengaged
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
  - id: ordered
    says: The ATO-TS passes on the dispatcher's order to continue
    tests: ato-ts
    see: ss126/continue-order
    where: {clock: {min: 08:01:02}}
    within: 20 s
  - says: The train starts by itself
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 5 s

never:
  - says: The ATO halts for the object beside the track, or for a false alarm
    tests: ato-ob
    see: ss139/automation
    where: {M_ATO_Halt: [obstacle, fire]}
    before: passed
  - {says: The train moves before the order, tests: ato-ob, see: train/moving, after: stopped, before: ordered}
