format: atolab-case
version: 1
id: SS125_TS_unknown_segment
title: The ATO-TS says so when it has no such segment
purpose: After its own request, the train asks for a segment that does not exist.
requirements: [10.1.7.23 b]
catches: [ts-silent-on-unknown-segment]

scenario: {base: protocol}
until: 08:00:15

interference:
  - sender: ato-ob
    packet: ss126/segment-profile-request
    times: 1
    original: kept
    set: {N_Packet_Counter: 200, segments: {NID_SP: 4000000000}}

steps:
  - says: The train asks for an unknown segment
    tests: bench
    see: ss126/segment-profile-request
    where: {segments: {NID_SP: 4000000000}}
    within: 12 s
  - says: The ATO-TS answers that it is invalid
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {NID_SP: 4000000000, Q_SP_Status: invalid}}
    within: 10 s
