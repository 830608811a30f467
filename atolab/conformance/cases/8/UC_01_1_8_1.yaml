format: atolab-case
version: 1
id: UC_01_1_8_1
title: The driver reports slippery rail, and its end
purpose: The driver's word goes through ETCS and the ATO-OB to the trackside, with the place where it was given.
requirements: [SUBSET-125 7.5.1.1]
catches: [ob-slippery-rail-sticks, etcs-inverts-slippery-rail]

scenario:
  base: adhesion
  events:
    - when: {train: 12, passes: 300 m}
      do: {action: press, train: 12, button: slippery-rail}
    - when: {train: 12, passes: 500 m}
      do: {action: press, train: 12, button: non-slippery-rail}
until: 08:00:45

steps:
  - says: The driver selects slippery rail at 300 m
    tests: bench
    see: train/driver
    where: {input: slippery-rail}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - id: set
    says: ETCS tells the ATO-OB
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_ADHESION_DRIVER: 0}
    within: 2 s
  - id: reported
    says: The ATO-OB reports low adhesion, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: low-adhesion}, position: {at: {min: 290 m, max: 350 m}}}
    within: 3 s
  - says: The ATO-TS acknowledges that report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: {as: reported.N_Packet_Counter}}
    within: 5 s
  - id: revoked
    says: The driver selects non-slippery rail at 500 m
    tests: bench
    see: train/driver
    where: {input: non-slippery-rail}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: ETCS tells the ATO-OB
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_ADHESION_DRIVER: 1}
    within: 2 s
  - says: The ATO-OB reports the end of it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {lacks: low-adhesion}, position: {at: {min: 490 m, max: 560 m}}}
    within: 3 s

never:
  - says: ETCS drops the driver's selection
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_ADHESION_DRIVER: 1}
    after: set
    before: revoked
  - says: Low adhesion is reported before the driver says so
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: low-adhesion}}
    before: set
  - says: A report in between leaves it out
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {lacks: low-adhesion}}
    after: reported
    before: revoked
