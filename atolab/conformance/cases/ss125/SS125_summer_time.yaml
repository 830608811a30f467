format: atolab-case
version: 1
id: SS125_summer_time
title: Summer time begins during a journey
purpose: >-
  In Berlin the clocks jump from 02:00 to 03:00 on 29 March 2026. Packets stay in UTC, the segment gives the standard
  offset, each timing point says whether summer time applies, and the driver sees local time.
requirements: [7.6.1.2, 7.6.1.3, 7.6.1.5]
catches: [ts-local-time-in-journey, ts-no-summer-time, ts-summer-time-in-offset, ob-ignores-summer-time]

scenario:
  base: protocol
  timetable:
    date: 2026-03-29
    time_zone: Europe/Berlin
    services:
      - number: 12
        calls: [{station: Ash, departure: 01:59:50}, {station: Birch, arrival: 03:00:40}]
  trains: [{number: 12, preparation: 15 s}]
until: 03:00:50

steps:
  - says: The ATO-TS sends UTC, with summer time at the arrival
    tests: ato-ts
    see: ss126/journey-profile
    where:
      segments:
        - timing_points: {station: Ash, T_Departure_Seconds: 00:59:50, Q_Day_Light_Saving: 0}
        - timing_points: {station: Birch, T_Latest_Arrival_Seconds: 01:00:40, Q_Day_Light_Saving: 1}
    within: 15 s
  - says: It gives the offset of standard time
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {Q_UTC_Offset: 60 min}}
    within: 10 s
  - id: departed
    says: The train leaves on time
    tests: ato-ob
    see: train/moving
    where: {clock: {min: 01:59:50, max: 01:59:58}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 25 s
  - says: The driver sees the arrival in summer time
    tests: ato-ob
    see: ss130/dmi
    where: {T_NEXT_STP_ARRIVAL_TIME: {min: 03:00:30, max: 03:00:50}}
    within: 5 s
    lasts: 20 s
  - says: The train arrives on time, 50 s after it left
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, clock: {min: 03:00:30, max: 03:00:48}}
    after: departed
    within: 60 s
