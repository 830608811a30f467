format: atolab-case
version: 1
id: UC_01_1_1_9
title: A passenger on the platform asks too late for a stop on request
purpose: >-
  Once the train has reported that it can pass, the trackside rejects a request, although the train could still brake.
needs: [on-request-stops]
catches: [ts-ignores-can-pass]

scenario:
  base: request-stop
  timetable: {rules: {extensions: [on-request-stops]}}
  train_types: {unit: {extensions: [on-request-stops]}}
  events:
    - when: {train: 12, passes: 720 m}
      do: {action: request-stop, train: 12, station: Birch}
until: 08:01:45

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
  - says: The train makes its last call 700 m before the stop
    tests: ato-ob
    see: train/display
    where: {shows: last-call, stop: Birch}
    while: {train/motion: {position: {min: 380 m, max: 440 m}}}
    within: 60 s
  - id: deadline
    says: At the deadline of 450 m it reports that it can pass
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Stop_Request: can-pass}
    while: {train/motion: {position: {min: 630 m, max: 690 m}}}
    within: 60 s
  - says: The platform display is erased
    tests: tms
    see: platform/display
    where: {station: Birch, shows: blank}
    after: deadline
    within: 5 s
  - id: skipped
    says: The ATO-TS has Birch passed
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    after: deadline
    within: 5 s
  - says: The train announces the next station
    tests: ato-ob
    see: train/display
    where: {shows: next-stop, stop: Cedar}
    after: skipped
    within: 5 s
  - says: Only now a passenger on the platform asks for the stop
    tests: bench
    see: scenario/action
    where: {action: request-stop}
    after: skipped
    within: 15 s
  - says: The train runs through automatically
    tests: ato-ob
    see: train/motion
    where: {position: {min: 1130 m}, speed: {min: 10 km/h}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s

never:
  - says: The stop is given up before the train says that it can pass
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    before: deadline
  - says: The ATO-TS makes Birch a stopping point after all
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: stop}}}
    after: skipped
  - says: The platform says that the train will stop
    tests: tms
    see: platform/display
    where: {shows: will-stop}
  - says: Passengers are told that the train will stop
    tests: ato-ob
    see: train/display
    where: {shows: will-stop}
  - says: The train comes to a stand
    tests: ato-ob
    see: train/standstill
