format: atolab-case
version: 1
id: SS125_OB_handover_flag
title: The ATO-OB says that it calls for a handover
purpose: Without that, the accepting ATO-TS may refer it back. The first call has no such flag.
requirements: [10.1.4.3]
catches: [ob-no-handover-flag]
profiles: [b1]

scenario:
  base: protocol
  network:
    ato: {areas: [{id: 1, start: 0 m, end: 300 m}, {id: 2, start: 300 m, end: 1300 m}]}
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:00:48}]
  trains: [{number: 12, preparation: 15 s}]
until: 08:00:25

steps:
  - says: The ATO-OB calls ATO-TS 1 in the ordinary way
    tests: ato-ob
    see: ss126/handshake-request
    where: {trackside: 1, Q_Handover: 0}
    within: 15 s
  - says: It calls ATO-TS 2 for a handover
    tests: ato-ob
    see: ss126/handshake-request
    where: {trackside: 2, Q_Handover: 1}
    within: 40 s
