format: atolab-case
version: 1
id: SS125_TS_rejects_version
title: The ATO-TS rejects a train with no major version in common
purpose: The train offers only version 200.0.
requirements: [7.9.3.5, 10.1.3.7, 10.1.3.10 a]
catches: [ts-accepts-any-version, ts-wrong-reject-reason]

scenario: {base: protocol}
until: 08:00:12

interference:
  - sender: ato-ob
    packet: ss126/handshake-request
    set: {versions: {M_ATO_Version: 51200}}

steps:
  - says: The train calls
    tests: bench
    see: ss126/handshake-request
    within: 5 s
  - says: The ATO-TS rejects it for its version
    tests: ato-ts
    see: ss126/handshake-reject
    where: {Q_Reject_Reason: incompatible-versions}
    within: 10 s

never:
  - says: The ATO-TS acknowledges the handshake
    tests: ato-ts
    see: ss126/handshake-acknowledgement
