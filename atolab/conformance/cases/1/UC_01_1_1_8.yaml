format: atolab-case
version: 1
id: UC_01_1_1_8
title: A passenger on the platform asks in time for a stop on request
purpose: >-
  A request before the deadline is granted at the trackside. The train is told, both displays say so, and it stops.
needs: [on-request-stops]
catches: [ts-leaves-stop-undecided, ob-says-can-pass-early]

scenario:
  base: request-stop
  timetable: {rules: {extensions: [on-request-stops]}}
  train_types: {unit: {extensions: [on-request-stops]}}
  events:
    - when: {train: 12, passes: 550 m}
      do: {action: request-stop, train: 12, station: Birch}
until: 08:01:50

steps:
  - says: The platform says that the train stops only on request
    tests: tms
    see: platform/display
    where: {station: Birch, shows: on-request}
    within: 5 s
  - says: The journey profile marks Birch as a stop on request
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: stop, Q_On_Request: 1}}}
    within: 20 s
  - says: The train tells its passengers so
    tests: ato-ob
    see: train/display
    where: {shows: on-request, stop: Birch}
    within: 20 s
  - id: asked
    says: A passenger on the platform asks for the stop
    tests: bench
    see: scenario/action
    where: {action: request-stop}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The platform says that the train will stop
    tests: tms
    see: platform/display
    where: {station: Birch, shows: will-stop}
    within: 3 s
  - says: The ATO-TS makes Birch a firm stopping point
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: stop, Q_On_Request: 0}}}
    after: asked
    within: 5 s
  - says: The train says that it will stop
    tests: ato-ob
    see: train/display
    where: {shows: will-stop, stop: Birch}
    within: 3 s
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
  - says: The train reports that it can pass
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Stop_Request: can-pass}
  - says: The ATO-TS has Birch passed
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
