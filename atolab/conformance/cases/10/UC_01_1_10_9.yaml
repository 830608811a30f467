format: atolab-case
version: 1
id: UC_01_1_10_9
title: Stop at the end of the authority
purpose: The ATO stops the train before its end of authority, stays engaged, and goes on unaided when that is extended.
catches: [ob-ignores-eoa-offset, ob-disengages-at-signal]

scenario:
  base: branch
  network:
    markers:
      - {id: A, position: 245 m, direction: up}
      - {id: B, position: 650 m, direction: up}
      - {id: C, position: 1445 m, direction: up}
      - {id: D, position: 2645 m, direction: up}
  events:
    - when: {time: 07:59:39}
      do: {action: withhold-route, marker: B}
    - when: {time: 08:01:10}
      do: {action: permit-route, marker: B}
until: 08:01:25

steps:
  - id: left
    says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - id: stopped
    says: The ATO stops it about 10 m before the marker, as the segment profile says (7.1.3.9)
    tests: ato-ob
    see: train/standstill
    where: {position: {min: 625 m, max: 645 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 70 s
  - id: extended
    says: The RBC extends the authority
    tests: rbc
    see: etcs/*movement-authority
    where: {clock: {min: 08:01:10}}
    within: 45 s
  - says: The train goes on
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 8 s
  - says: It gathers speed past the marker
    tests: ato-ob
    see: train/motion
    where: {position: {min: 650 m}, speed: {min: 10 km/h}}
    within: 12 s

never:
  - says: The ATO leaves the state EG
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: left
  - says: The train moves without a new authority
    tests: ato-ob
    see: train/moving
    after: stopped
    before: extended
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
