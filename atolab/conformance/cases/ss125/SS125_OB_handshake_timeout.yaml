format: atolab-case
version: 1
id: SS125_OB_handshake_timeout
title: The ATO-OB repeats an unanswered handshake, but not within 30 s
purpose: The standard sets no latest time for the repetition. The bench waits for 45 s.
requirements: [10.1.3.4, 10.1.3.5]
catches: [ob-hasty-handshake]

scenario: {base: protocol}
until: 08:00:55

interference:
  - sender: ato-ts
    packet: ss126/handshake-acknowledgement
    end: 08:00:25
    drop: true

steps:
  - id: first
    says: The ATO-OB calls
    tests: ato-ob
    see: ss126/handshake-request
    within: 15 s
  - id: again
    says: It calls again, after 30 s at the earliest
    tests: ato-ob
    see: ss126/handshake-request
    not_within: 29.5 s
    within: 45 s
  - says: It asks for its journey once it has an answer
    tests: ato-ob
    see: ss126/journey-profile-request
    where: {NID_SP: undefined}
    within: 5 s

never:
  - says: The ATO-OB asks for its journey without a session
    tests: ato-ob
    see: ss126/journey-profile-request
    before: again
