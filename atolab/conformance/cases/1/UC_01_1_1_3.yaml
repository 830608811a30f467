format: atolab-case
version: 1
id: UC_01_1_1_3
title: A passenger on board asks for a stop with enough leeway
purpose: >-
  A request from the train reaches the traffic management 550 m before the stop. The journey profile makes it a
  stopping point, and the train serves it.
requirements: [R_01_1_1_1, R_01_1_1_2, SUBSET-125 7.3.1.4]
catches: [ob-ignores-restored-stop]

scenario:
  base: request-stop
  events:
    - when: {train: 12, passes: 550 m}
      do: {action: request-stop, train: 12, station: Birch, passenger: on-board}
until: 08:02:05

steps:
  - says: While nobody asks, the journey profile has the train run through Birch
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    within: 60 s
  - says: A passenger on board asks for the stop
    tests: bench
    see: scenario/action
    where: {action: request-stop, passenger: on-board}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - id: granted
    says: The ATO-TS sends a journey profile with Birch as a stopping point
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: stop}}}
    within: 10 s
  - says: The train stops at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s
  - says: The doors open at the platform
    tests: ato-ob
    see: train/doors
    where: {state: open, side: left}
    within: 10 s
  - says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s

never:
  - says: The stop is taken back
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    after: granted
  - says: The train says that it cannot stop
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: unable-to-stop}}
