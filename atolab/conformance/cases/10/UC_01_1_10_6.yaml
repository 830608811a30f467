format: atolab-case
version: 1
id: UC_01_1_10_6
title: ATO inhibition
purpose: >-
  The ATO disengages in an inhibition zone. In the first zone the driver takes over at once. In the second the driver
  does not react, and after 5 s the ATO applies the full service brake until the driver does.
catches: [ob-ignores-inhibition, ob-coasts-when-unanswered]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 210 m}
      do: {action: inhibit-ato, id: first, start: 400 m, end: 500 m}
    - when: {train: 12, passes: 210 m}
      do: {action: inhibit-ato, id: second, start: 800 m, end: 1100 m}
    - when: {train: 12, passes: 795 m}
      do: {action: distract, train: 12, duration: 12 s}
until: 08:01:10

steps:
  - says: The ATO-TS sends the zone as a temporary constraint
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {constraints: {Q_TC_Type: ato-inhibited, start: {min: 399 m, max: 401 m}}}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: On entering it, the driver is shown that the ATO disengages
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: disengaging}
    while: {train/motion: {position: {min: 380 m, max: 420 m}}}
    within: 40 s
  - says: The driver selects ATO Disengage
    tests: bench
    see: train/driver
    where: {input: ato-disengage}
    within: 5 s
  - says: The ATO is not available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
  - says: Beyond the zone it can be engaged again
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    while: {train/motion: {position: {min: 490 m}}}
    within: 25 s
  - id: second
    says: It disengages again in the second zone
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: DE}
    while: {train/motion: {position: {min: 780 m, max: 820 m}}}
    within: 40 s
  - says: Unanswered for 5 s, it builds up the full service brake (9.8.1.4)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: DE, M_ATO_RTBRq: -16384}
    not_within: 4.5 s
    within: 11 s
  - says: At last the driver selects ATO Disengage
    tests: bench
    see: train/driver
    where: {input: ato-disengage}
    within: 10 s
  - says: The ATO releases its brake and leaves the train to the driver
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA, M_ATO_RTBRq: {not: {min: -16384, max: -1}}}
    within: 2 s

never:
  - says: The ATO is engaged in a zone
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    while: {train/motion: {position: {min: 820 m, max: 1080 m}}}
  - says: The ATO asks for traction while it disengages (9.8.1.2)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: DE, M_ATO_RTBRq: {min: 1}}
