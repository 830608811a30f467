format: atolab-case
version: 1
id: SS125_midnight
title: A journey runs over midnight
purpose: >-
  Seconds begin again at 0 and the date moves on, in timestamps and in the timetable. Neither end takes that for an
  old packet.
requirements: [7.6.1.2, 10.1.6.1 a, 10.1.7.2 b]
catches: [ts-date-stands-still, ob-date-stands-still, ts-timetable-on-one-date, ob-no-end-of-journey]

scenario:
  base: protocol
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 23:59:50}, {station: Birch, arrival: 24:00:40}]
  trains: [{number: 12, preparation: 15 s}]
until: 24:00:52

steps:
  - id: journey
    says: The ATO-TS dates the arrival on the next day
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch, arrival: 24:00:40}}}
    within: 15 s
  - says: The train leaves on time
    tests: ato-ob
    see: train/moving
    where: {clock: {min: 23:59:50, max: 23:59:58}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 25 s
  - id: report
    says: The ATO-OB reports with the new date
    tests: ato-ob
    see: ss126/status-report
    where: {T_Timestamp_Date: 5849, T_Timestamp_Seconds: {max: 60}}
    within: 60 s
  - says: The ATO-TS acknowledges with the new date
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {T_Timestamp_Date: 5849, N_STR_Reference_Packet_Counter: {as: report.N_Packet_Counter}}
    within: 10 s
  - id: arrived
    says: The train arrives on time
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, clock: {min: 24:00:30, max: 24:00:48}}
    after: journey
    within: 75 s
  - says: The ATO-OB ends the session with the journey
    tests: ato-ob
    see: ss126/session-termination
    where: {Q_Termination_Reason: end-of-journey}
    within: 10 s

never:
  - says: The session is lost
    tests: ato-ob
    see: ss126/handshake-request
    after: journey
