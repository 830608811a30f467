format: atolab-case
version: 1
id: UC_01_1_5_2
title: A radio hole for the ATO alone
purpose: >-
  The ATO drives on through a hole in its own radio. Afterwards it finds the trackside again, learns of a later arrival
  time and plans for it, without ever disengaging.
requirements: [R_01_1_5_1]
catches: [ob-never-calls-again, ob-ignores-updates]

scenario:
  base: branch
  network:
    radio_holes: [{start: 300 m, end: 900 m, affects: ato}]
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Cedar, arrival: 08:02:40}]
  events:
    - when: {train: 12, passes: 500 m}
      do: {action: retime, train: 12, station: Cedar, arrival: 08:03:10}
until: 08:01:50

steps:
  - says: The ATO-TS has sent a journey that reaches beyond the hole
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Cedar, arrival: 08:02:40}}, lost: false}
    within: 30 s
  - id: inside
    says: The train runs into the hole, engaged, and a status report is lost
    tests: bench
    see: ss126/status-report
    where: {lost: true}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 60 s
  - says: It leaves the hole
    tests: bench
    see: train/motion
    where: {position: {min: 900 m}}
    within: 50 s
  - says: The ATO-OB calls again (10.1.3.4)
    tests: ato-ob
    see: ss126/handshake-request
    where: {lost: false}
    within: 35 s
  - says: The ATO-TS sends the new arrival time
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Cedar, arrival: 08:03:10}}, lost: false}
    within: 10 s
  - says: The ATO-OB reports that it has planned for that
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: EG, estimates: {station: Cedar, arrival: {min: 08:03, max: 08:03:20}}}
    within: 15 s

never:
  - says: The ATO leaves the state EG
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: inside
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
