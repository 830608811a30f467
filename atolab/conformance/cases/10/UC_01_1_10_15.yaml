format: atolab-case
version: 1
id: UC_01_1_10_15
title: Stop skipped by the trackside
purpose: A stop that the dispatcher cancels is shown as skipped, and passed without stopping.
catches: [ob-ignores-skip, ts-skip-as-passing-point]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 500 m}
      do: {action: skip-stop, train: 12, station: Birch}
until: 08:01:50

steps:
  - id: skipped
    says: The dispatcher cancels the stop while the train runs automatically
    tests: bench
    see: scenario/action
    where: {action: skip-stop}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The ATO-TS marks it as to be skipped (7.3.1.3)
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: skip}}}
    within: 5 s
  - says: The driver is shown who skips it (8.2.5.2)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_SKIPSTP: by-trackside}
    within: 3 s
  - says: The train runs past the mark, engaged
    tests: ato-ob
    see: train/motion
    where: {position: {min: 1405 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 80 s
  - says: The ATO-TS is told that the point is passed
    tests: ato-ob
    see: ss126/status-report
    where: {last_point: {station: Birch, Q_Pass_Stop_Depart: passed}}
    after: skipped
    within: 85 s

never:
  - says: The train stops
    tests: ato-ob
    see: train/standstill
    after: skipped
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
