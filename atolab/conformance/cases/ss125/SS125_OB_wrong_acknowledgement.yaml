format: atolab-case
version: 1
id: SS125_OB_wrong_acknowledgement
title: The ATO-OB ignores an acknowledgement of something else
purpose: >-
  A status report is acknowledged with a wrong date. That counts as no answer, so the session is lost after the ATO-
  TS's time-out of 10 s.
requirements: [10.1.7.3, 10.1.5.1 a]
catches: [ob-takes-any-acknowledgement]

scenario: {base: protocol}
until: 08:00:25

interference:
  - sender: ato-ts
    packet: ss126/status-report-acknowledgement
    once: {packet: ss126/status-report, where: {M_ATO_State: AV}}
    start: 08:00:05
    times: 1
    set: {T_STR_Reference_Timestamp_Date: {add: -1}}

steps:
  - id: wrong
    says: A status report gets a wrong acknowledgement
    tests: bench
    see: scenario/interference
    within: 20 s
  - id: again
    says: The ATO-OB waits out the time-out, and calls again
    tests: ato-ob
    see: ss126/handshake-request
    not_within: 9 s
    within: 15 s

never:
  - says: The ATO-OB goes on reporting
    tests: ato-ob
    see: ss126/status-report
    after: wrong
    before: again
