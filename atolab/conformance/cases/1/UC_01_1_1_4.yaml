format: atolab-case
version: 1
id: UC_01_1_1_4
title: A passenger on board asks for a stop without enough leeway
purpose: >-
  A request from the train comes only 80 m before the stop. The journey profile stays as it is, and the train runs
  through.
requirements: [R_01_1_1_1, R_01_1_1_2]
catches: [ob-makes-unwanted-stop]

scenario:
  base: request-stop
  events:
    - when: {train: 12, passes: 1020 m}
      do: {action: request-stop, train: 12, station: Birch, passenger: on-board}
until: 08:01:45

steps:
  - says: While nobody asks, the journey profile has the train run through Birch
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    within: 60 s
  - id: asked
    says: A passenger on board asks for the stop too late
    tests: bench
    see: scenario/action
    where: {action: request-stop, passenger: on-board}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s
  - says: The train runs through automatically
    tests: ato-ob
    see: train/motion
    where: {position: {min: 1130 m}, speed: {min: 10 km/h}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s

never:
  - says: The ATO-TS makes Birch a stopping point after all
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: stop}}}
    after: asked
  - says: The train comes to a stand
    tests: ato-ob
    see: train/standstill
