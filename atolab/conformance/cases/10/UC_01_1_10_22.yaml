format: atolab-case
version: 1
id: UC_01_1_10_22
title: Transition from a class B area
purpose: Under a national system the ATO keeps its session but is not available, and it is ready once ETCS supervises.
catches: [ob-stuck-after-class-b, ob-engaged-in-class-b]

scenario:
  base: branch
  network:
    class_b_areas: [{start: 350 m, end: 1000 m}]
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Cedar, arrival: 08:02:40}]
until: 08:01:25

steps:
  - id: national
    says: The train runs under the national system
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: SN, Q_APPCOND: 0}
    within: 60 s
  - says: The ATO-OB reports from there that it is not available
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: NA, position: {at: {min: 500 m, max: 1000 m}}}
    within: 50 s
  - id: supervised
    says: At the border ETCS takes over in FS
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    while: {train/motion: {position: {min: 970 m, max: 1030 m}}}
    within: 60 s
  - says: ETCS lets the ATO work
    tests: etcs-ob
    see: ss130/dynamic
    where: {Q_APPCOND: 1}
    within: 10 s
  - says: The ATO is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    within: 12 s
  - says: Engaged, it drives on
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 20 km/h}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 5 s

never:
  - says: The ATO is available in the class B area (9.1.1.2)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: NA}}
    after: national
    grace: 1 s
    before: supervised
  - says: The ATO-OB ends its session
    tests: ato-ob
    see: ss126/session-termination
  - says: ETCS brakes
    tests: etcs-ob
    see: train/braked-by-etcs
