format: atolab-case
version: 1
id: SS125_OB_rejected_version
title: The ATO-OB stops calling when its version is rejected
purpose: >-
  The rejection holds until the running number changes. The bench watches for longer than the 30 s after which a
  handshake may be repeated.
requirements: [10.1.3.12, 7.9.3.5]
catches: [ob-retries-incompatible]

scenario: {base: protocol}
until: 08:00:45

interference:
  - sender: ato-ts
    packet: ss126/handshake-acknowledgement
    set: {NID_PACKET_ATO: 2, Q_Reject_Reason: incompatible-versions}

steps:
  - id: rejected
    says: The ATO-TS rejects the version
    tests: bench
    see: ss126/handshake-reject
    where: {Q_Reject_Reason: incompatible-versions}
    within: 15 s
  - says: The ATO-OB stays unavailable
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [CO, NA]}
    within: 2 s
    lasts: 32 s

never:
  - says: The ATO-OB calls again
    tests: ato-ob
    see: ss126/handshake-request
    after: rejected
  - says: The ATO-OB asks for its journey
    tests: ato-ob
    see: ss126/journey-profile-request
