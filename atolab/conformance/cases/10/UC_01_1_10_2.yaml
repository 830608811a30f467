format: atolab-case
version: 1
id: UC_01_1_10_2
title: De-energise the ATO on-board
purpose: At the end of its journey the ATO-OB stops the train and ends its session, so that it can be switched off.
catches: [ob-no-end-of-journey, ts-journey-never-ends]

scenario:
  base: branch
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01:35}]
  events:
    - when: {train: 12, stops_at: Birch}
      after: 7 s
      do: {action: switch-ato, train: 12, on: false}
until: 08:02

steps:
  - says: The journey profile ends at the terminus
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_TP_Information: end-of-journey}}}
    within: 120 s
  - id: stopped
    says: The ATO stops the train at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 130 s
  - says: With no journey left it becomes unavailable (9.1.1.1 c)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 5 s
  - says: It ends its session
    tests: ato-ob
    see: ss126/session-termination
    where: {Q_Termination_Reason: end-of-journey}
    after: stopped
    within: 7 s
  - id: dead
    says: The driver de-energises it
    tests: bench
    see: scenario/action
    where: {action: switch-ato}
    within: 10 s

never:
  - says: It still speaks to the train
    tests: ato-ob
    see: ss139/command
    after: dead
    grace: 1 s
  - says: It still speaks to ETCS
    tests: ato-ob
    see: ss130/dmi
    after: dead
    grace: 1 s
  - says: The train moves again
    tests: ato-ob
    see: train/moving
    after: stopped
