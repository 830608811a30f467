format: atolab-case
version: 1
id: UC_01_1_10_21
title: Change of the train running number
purpose: A new running number disengages the ATO, which calls the trackside under it, gets a journey and is ready again.
catches: [ob-keeps-running-number, ts-refuses-second-handshake]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 250 m}
      do: {action: renumber, train: 12, number: 34}
    - when: {train: 12, passes: 300 m}
      do: {action: enter-number, train: 12, number: 34}
until: 08:00:40

steps:
  - id: entered
    says: The driver enters the new number while the ATO drives
    tests: bench
    see: scenario/action
    where: {action: enter-number}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - id: passed
    says: ETCS passes it on
    tests: etcs-ob
    see: ss130/static
    where: {NID_OPERATIONAL: 889192447}  # 34, filled up with F
    within: 2 s
  - says: The ATO disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [DE, NA]}
    within: 1 s
  - says: It calls the ATO-TS under the new number (10.1.3.15)
    tests: ato-ob
    see: ss126/handshake-request
    where: {NID_OPERATIONAL: {as: passed.NID_OPERATIONAL}}
    after: passed
    within: 5 s
  - id: called
    says: The ATO-TS sends that number's journey
    tests: ato-ts
    see: ss126/journey-profile
    where:
      NID_OPERATIONAL: {as: passed.NID_OPERATIONAL}
      segments: {timing_points: {station: Birch, arrival: 08:01:35}}
    within: 5 s
  - says: The ATO-OB has planned the run anew
    tests: ato-ob
    see: ss126/status-report
    where:
      NID_OPERATIONAL: {as: passed.NID_OPERATIONAL}
      estimates: {station: Birch, arrival: {min: 08:01:25, max: 08:01:50}}
    within: 15 s
  - says: It is ready, or has recovered within 5 s and drives on (9.8.1.3)
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: [ready, engaged]}
    after: called
    within: 15 s

never:
  - says: The ATO-OB still reports under the old number
    tests: ato-ob
    see: ss126/status-report
    where: {NID_OPERATIONAL: {not: {as: passed.NID_OPERATIONAL}}}
    after: passed
    grace: 1 s
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
