format: atolab-case
version: 1
id: SS125_OB_segment_timeout
title: The ATO-OB calls again when a segment profile does not come
purpose: >-
  The first segment profile is lost. After the ATO-TS's time-out of 10 s the ATO-OB opens a new session and asks
  again.
requirements: [10.1.5.1 c, 10.1.5.3]
catches: [ob-short-timeout, ob-never-times-out]

scenario: {base: protocol}
until: 08:00:25

interference:
  - sender: ato-ts
    packet: ss126/segment-profile
    times: 1
    drop: true

steps:
  - says: The segment profile is lost
    tests: bench
    see: scenario/interference
    within: 15 s
  - says: The ATO-OB waits out the time-out, and calls again
    tests: ato-ob
    see: ss126/handshake-request
    not_within: 9 s
    within: 15 s
  - says: It asks again
    tests: ato-ob
    see: ss126/segment-profile-request
    within: 5 s
  - says: It becomes available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: AV}
    within: 10 s
