format: atolab-case
version: 1
id: SS125_OB_report_timeout
title: The ATO-OB calls again when a status report is not acknowledged
purpose: >-
  The ATO-TS's time-out of 10 s runs out. The ATO-OB sends no report meanwhile, keeps its journey and resumes
  reporting in a new session.
requirements: [10.1.5.1 a, 10.1.5.2, 10.1.5.4, 10.1.5.5]
catches: [ob-short-timeout, ob-never-times-out]

scenario: {base: protocol}
until: 08:00:30

interference:
  - sender: ato-ts
    packet: ss126/status-report-acknowledgement
    once: {packet: ss126/status-report, where: {M_ATO_State: AV}}
    start: 08:00:05
    times: 1
    drop: true

steps:
  - id: lost
    says: An acknowledgement is lost
    tests: bench
    see: scenario/interference
    within: 20 s
  - id: again
    says: The ATO-OB waits out the time-out, and calls again
    tests: ato-ob
    see: ss126/handshake-request
    not_within: 9 s
    within: 15 s
  - says: It reports in the new session
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: AV}
    within: 8 s

never:
  - says: The ATO-OB reports before it has a new session
    tests: ato-ob
    see: ss126/status-report
    after: lost
    before: again
  - says: The ATO-OB gives its journey up
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: AV}}
    after: lost
