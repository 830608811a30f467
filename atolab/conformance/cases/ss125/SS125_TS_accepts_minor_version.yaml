format: atolab-case
version: 1
id: SS125_TS_accepts_minor_version
title: The ATO-TS accepts another minor version
purpose: The train offers version 1.0. All versions 1.x are compatible.
requirements: [7.9.1.3 d, 7.9.3.2, 7.9.4.1, 10.1.3.6]
catches: [ts-demands-minor-version]

scenario: {base: protocol}
until: 08:00:12

interference:
  - sender: ato-ob
    packet: ss126/handshake-request
    set: {versions: {M_ATO_Version: 256}}

steps:
  - says: The train calls
    tests: bench
    see: ss126/handshake-request
    within: 5 s
  - says: The ATO-TS acknowledges with version 1.0 or 1.1, and names itself
    tests: ato-ts
    see: ss126/handshake-acknowledgement
    where: {M_ATO_Version: [256, 257], NID_C: 1, NID_ATOTS: 1}
    within: 10 s

never:
  - says: The ATO-TS rejects the handshake
    tests: ato-ts
    see: ss126/handshake-reject
