format: atolab-case
version: 1
id: UC_01_1_10_17
title: Hold the train at the next stopping point
purpose: A train that the dispatcher holds waits beyond its departure time, tells its driver why, and leaves on release.
catches: [ignores-hold, hold-not-sent]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 600 m}
      do: {action: hold, train: 12, station: Birch}
    - when: {time: 08:02:15}
      do: {action: release, train: 12, station: Birch}
until: 08:02:45

steps:
  - says: The dispatcher holds the train while it runs automatically
    tests: bench
    see: scenario/action
    where: {action: hold}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s
  - says: The ATO-TS sends a journey profile with the hold
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Train_Hold: 1}}}
    within: 10 s
  - id: stopped
    says: The train stops at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    within: 90 s
  - says: The driver is shown the hold
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: train-hold}
    within: 5 s
    lasts: 25 s
  - id: released
    says: On release the ATO-TS lifts the hold
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Train_Hold: 0}}, clock: {min: 08:02:15}}
    within: 60 s
  - says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 20 s

never:
  - says: The ATO is ready to leave during the hold
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [RE, EG]}
    after: stopped
    grace: 3 s
    before: released
