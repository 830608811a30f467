format: atolab-case
version: 1
id: SS125_handover
title: A train is handed over between two ATO-TS
purpose: >-
  The border lies between the stations. The train holds both sessions until its rear has crossed, and drives on
  throughout.
requirements: [10.1.4.1, 10.1.4.3, 10.1.4.4, 10.1.4.5, 10.1.6.1 c]
catches: [ts-no-contact-information, ts-refuses-handover, ob-silent-at-border]

scenario:
  base: protocol
  network:
    ato: {areas: [{id: 1, start: 0 m, end: 300 m}, {id: 2, start: 300 m, end: 1300 m}]}
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:00:48}]
  trains: [{number: 12, preparation: 15 s}]
until: 08:00:55

steps:
  - says: ATO-TS 1 names ATO-TS 2 in its last segment
    tests: ato-ts
    see: ss126/segment-profile
    where: {trackside: 1, segments: {contact: {NID_ATOTS: 2}}}
    within: 15 s
  - says: The ATO-OB calls ATO-TS 2
    tests: ato-ob
    see: ss126/handshake-request
    where: {trackside: 2}
    within: 40 s
  - says: ATO-TS 2 accepts the train
    tests: ato-ts
    see: ss126/handshake-acknowledgement
    where: {trackside: 2}
    within: 10 s
  - says: It sends the journey beyond the border
    tests: ato-ts
    see: ss126/journey-profile
    where: {trackside: 2, segments: {timing_points: {station: Birch}}}
    within: 15 s
  - id: departed
    says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    after: start
    while: {ss139/command: {M_ATO_State: EG}}
    within: 30 s
  - id: left
    says: The ATO-OB ends the first session once its rear is over the border
    tests: ato-ob
    see: ss126/session-termination
    where: {trackside: 1, Q_Termination_Reason: last-segment-left}
    while: {train/motion: {position: {min: 350 m}}}
    within: 45 s
  - id: arrived
    says: The train stops at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    within: 40 s

never:
  - says: The ATO-OB ends a session too soon
    tests: ato-ob
    see: ss126/session-termination
    before: left
  - says: The ATO-OB disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: departed
    before: arrived
