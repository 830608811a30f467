format: atolab-case
version: 1
id: SS125_OB_rejected_unknown
title: The ATO-OB calls again when nobody knows who is in charge
purpose: It tries its preconfigured ATO-TS again. The standard sets no time for that, and the bench waits for 35 s.
requirements: [10.1.3.13]
catches: [ob-gives-up-on-any-rejection]

scenario: {base: protocol}
until: 08:00:45

interference:
  - sender: ato-ts
    packet: ss126/handshake-acknowledgement
    times: 1
    set: {NID_PACKET_ATO: 2, Q_Reject_Reason: trackside-in-charge-unknown}

steps:
  - says: The ATO-TS does not know who is in charge
    tests: bench
    see: ss126/handshake-reject
    where: {Q_Reject_Reason: trackside-in-charge-unknown}
    within: 15 s
  - id: again
    says: The ATO-OB calls it again
    tests: ato-ob
    see: ss126/handshake-request
    where: {trackside: 1}
    within: 35 s
  - says: It becomes available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: AV}
    within: 10 s

never:
  - says: The ATO-OB asks for its journey without a session
    tests: ato-ob
    see: ss126/journey-profile-request
    before: again
