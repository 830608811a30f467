format: atolab-case
version: 1
id: SS125_OB_termination_request
title: The ATO-OB ends its session when asked to
purpose: It says so, and gives that reason.
requirements: [10.1.6.1 b, 10.1.6.2]
catches: [ob-ignores-termination-request, ob-wrong-termination-reason]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: end-ato-session, train: 12}
until: 08:00:20

steps:
  - says: The ATO-TS asks the train to terminate
    tests: bench
    see: ss126/session-termination-request
    within: 20 s
  - id: terminated
    says: The ATO-OB terminates
    tests: ato-ob
    see: ss126/session-termination
    where: {Q_Termination_Reason: asked-by-trackside}
    within: 5 s
