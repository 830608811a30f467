format: atolab-case
version: 1
id: SS125_TS_engine
title: The ATO-TS addresses a train by its ETCS identity
purpose: The train ignores packets with any other. This identity needs all 24 bits.
requirements: [10.1.7.2 f]
catches: [ts-truncates-engine]

scenario:
  base: protocol
  trains: [{number: 12, engine: 16777000, preparation: 60 s}]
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
    where: {NID_ENGINE: {as: call.NID_ENGINE}}
    within: 10 s
  - says: It sends the journey
    tests: ato-ts
    see: ss126/journey-profile
    where: {NID_ENGINE: {as: call.NID_ENGINE}}
    within: 10 s
  - says: It sends the segments
    tests: ato-ts
    see: ss126/segment-profile
    where: {NID_ENGINE: {as: call.NID_ENGINE}}
    within: 10 s
  - says: It acknowledges a report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {NID_ENGINE: {as: call.NID_ENGINE}}
    after: call
    within: 10 s

never:
  - says: The ATO-TS uses another ETCS identity
    tests: ato-ts
    see: ss126/*
    where: {NID_ENGINE: {not: {as: call.NID_ENGINE}}}
    after: call
