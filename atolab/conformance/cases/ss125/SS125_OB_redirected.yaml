format: atolab-case
version: 1
id: SS125_OB_redirected
title: The ATO-OB calls the ATO-TS that a rejection names
purpose: The preconfigured ATO-TS says that another is in charge.
requirements: [10.1.3.14]
catches: [ob-ignores-redirection]

scenario:
  base: protocol
  network:
    ato: {areas: [{id: 1, start: 0 m, end: 300 m}, {id: 2, start: 300 m, end: 1300 m}]}
until: 08:00:20

interference:
  - sender: ato-ts
    packet: ss126/handshake-acknowledgement
    times: 1
    where: {NID_ATOTS: 1}
    set: {NID_PACKET_ATO: 2, Q_Reject_Reason: another-trackside-in-charge, NID_ATOTS: 2}

steps:
  - says: ATO-TS 1 refers the train to ATO-TS 2
    tests: bench
    see: ss126/handshake-reject
    where: {trackside: 1, NID_ATOTS: 2}
    within: 15 s
  - id: called
    says: The ATO-OB calls ATO-TS 2
    tests: ato-ob
    see: ss126/handshake-request
    where: {trackside: 2}
    within: 8 s

never:
  - says: The ATO-OB asks ATO-TS 1 for its journey without a session
    tests: ato-ob
    see: ss126/journey-profile-request
    where: {trackside: 1}
    before: called
