format: atolab-case
version: 1
id: SS125_TS_running_number
title: The ATO-TS addresses a train by its running number
purpose: The train ignores packets with any other. This number has all eight digits, and begins with zeros.
requirements: [10.1.7.2 e]
catches: [ts-drops-leading-zeros]

scenario:
  base: protocol
  timetable:
    services:
      - number: "00120034"
        calls: [{station: Ash, departure: 08:01}, {station: Birch, arrival: 08:01:50}]
  trains: [{number: "00120034", preparation: 60 s}]
until: 08:00:15

steps:
  - id: call
    says: The train calls
    tests: bench
    see: ss126/handshake-request
    within: 5 s
  - says: The ATO-TS acknowledges the handshake
    tests: ato-ts
    see: ss126/handshake-acknowledgement
    where: {NID_OPERATIONAL: {as: call.NID_OPERATIONAL}}
    within: 10 s
  - says: It sends the journey
    tests: ato-ts
    see: ss126/journey-profile
    where: {NID_OPERATIONAL: {as: call.NID_OPERATIONAL}}
    within: 10 s
  - says: It sends the segments
    tests: ato-ts
    see: ss126/segment-profile
    where: {NID_OPERATIONAL: {as: call.NID_OPERATIONAL}}
    within: 10 s
  - says: It acknowledges a report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {NID_OPERATIONAL: {as: call.NID_OPERATIONAL}}
    after: call
    within: 10 s

never:
  - says: The ATO-TS uses another running number
    tests: ato-ts
    see: ss126/*
    where: {NID_OPERATIONAL: {not: {as: call.NID_OPERATIONAL}}}
    after: call
