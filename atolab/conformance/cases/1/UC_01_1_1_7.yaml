format: atolab-case
version: 1
id: UC_01_1_1_7
title: A passenger on board asks too late for a stop on request
purpose: A request after the deadline is rejected on board, even while the ATO-TS has not yet answered.
needs: [on-request-stops]
catches: [ob-promises-late-stop]

scenario:
  base: request-stop
  timetable: {rules: {extensions: [on-request-stops]}}
  train_types: {unit: {extensions: [on-request-stops]}}
  events:
    - when: {train: 12, passes: 685 m}
      do: {action: press-stop-button, train: 12}
until: 08:01:45

# The answer takes a while, so that what the train does in the meantime shows.
interference:
  - {sender: ato-ts, packet: ss126/journey-profile, where: {Q_JP_Status: update}, delay: 4 s}

steps:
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
  - id: called
    says: The train makes its last call 700 m before the stop
    tests: ato-ob
    see: train/display
    where: {shows: last-call, stop: Birch}
    while: {train/motion: {position: {min: 380 m, max: 440 m}}}
    within: 60 s
  - says: It erases its displays
    tests: ato-ob
    see: train/display
    where: {shows: blank}
    while: {train/motion: {position: {min: 630 m, max: 690 m}}}
    after: called
    within: 60 s
  - id: deadline
    says: At the deadline of 450 m it reports that it can pass
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Stop_Request: can-pass}
    while: {train/motion: {position: {min: 630 m, max: 690 m}}}
    after: called
    within: 60 s
  - says: Only now a passenger presses the button
    tests: bench
    see: scenario/action
    where: {action: press-stop-button}
    while: {train/display: {shows: blank}}
    within: 10 s
  - id: skipped
    says: The ATO-TS has Birch passed
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, Q_Stop_Skip_Pass: [skip, pass]}}}
    within: 10 s
  - says: The train announces the next station
    tests: ato-ob
    see: train/display
    where: {shows: next-stop, stop: Cedar}
    within: 5 s
  - says: The train runs through automatically
    tests: ato-ob
    see: train/motion
    where: {position: {min: 1130 m}, speed: {min: 10 km/h}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s

never:
  - says: Passengers are told that the train will stop
    tests: ato-ob
    see: train/display
    where: {shows: will-stop}
  - says: The train reports that it shall stop
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Stop_Request: shall-stop}
  - says: The train comes to a stand
    tests: ato-ob
    see: train/standstill
