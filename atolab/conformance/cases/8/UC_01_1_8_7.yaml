format: atolab-case
version: 1
id: UC_01_1_8_7
title: The TMS removes a slippery area of which nobody complains
purpose: >-
  The rail has dried. After two trains without a complaint the area goes, and the next train keeps a time that the
  area would not allow.
requirements: [SUBSET-125 7.5.1.6]
catches: [ob-always-reports-slip, ts-never-lifts-adhesion-area]

scenario:
  base: adhesion-three-trains
  events:
    - when: {time: 07:59:50}
      do: {action: report-weather, start: 200 m, end: 400 m, category: low}
until: 08:05:10

steps:
  - says: The first train is told of the area
    tests: ato-ts
    train: 12
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: low
          start: {min: 199 m, max: 201 m}
          end: {min: 399 m, max: 401 m}
    within: 150 s
  - says: It runs through and has no complaint
    tests: ato-ob
    train: 12
    see: ss126/status-report
    where: {position: {at: {min: 400 m}}, Q_STR_Indicators: {lacks: slip-or-slide}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s
  - says: The second train is told of the area
    tests: ato-ts
    train: 14
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: low
          start: {min: 199 m, max: 201 m}
          end: {min: 399 m, max: 401 m}
    within: 150 s
  - id: second
    says: It runs through and has no complaint
    tests: ato-ob
    train: 14
    see: ss126/status-report
    where: {position: {at: {min: 400 m}}, Q_STR_Indicators: {lacks: slip-or-slide}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s
  - says: The ATO-TS tells the second train that the area has gone
    tests: ato-ts
    train: 14
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch}, constraints: {none: {Q_TC_Type: low-adhesion}}}}
    within: 20 s
  - says: The third train's journey profile has none either
    tests: ato-ts
    train: 16
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch}, constraints: {none: {Q_TC_Type: low-adhesion}}}}
    within: 150 s
  - says: It runs as on dry rail, and is on time
    tests: ato-ob
    train: 16
    see: train/standstill
    where: {station: Birch, clock: {max: 08:05:05}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s

never:
  - says: One train's silence removes the area
    tests: tms
    train: 12
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch}, constraints: {none: {Q_TC_Type: low-adhesion}}}}
