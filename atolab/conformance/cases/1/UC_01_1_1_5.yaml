format: atolab-case
version: 1
id: UC_01_1_1_5
title: Nobody asks for a stop on request
purpose: >-
  After the last call and the deadline the train reports that it can pass. Only the answer of the ATO-TS lets it run
  through.
needs: [on-request-stops]
catches: [ob-never-says-can-pass, ts-omits-on-request-flag]

scenario:
  base: request-stop
  timetable: {rules: {extensions: [on-request-stops]}}
  train_types: {unit: {extensions: [on-request-stops]}}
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
  - says: Passengers are told that the train will stop
    tests: ato-ob
    see: train/display
    where: {shows: will-stop}
  - says: The train comes to a stand
    tests: ato-ob
    see: train/standstill
