format: atolab-case
version: 1
id: UC_01_1_10_18
title: Emergency brake commanded by ETCS
purpose: An emergency brake by ETCS disengages the ATO, which says so and is not ready until ETCS allows it again.
catches: [ob-ignores-etcs-conditions, ob-reports-stale-state]

scenario:
  base: branch
  network:
    markers:  # the RBC gives FS after a trip only close to one
      - {id: A, position: 245 m, direction: up}
      - {id: B, position: 580 m, direction: up}
      - {id: C, position: 1445 m, direction: up}
      - {id: D, position: 2645 m, direction: up}
  events:
    - when: {train: 12, passes: 300 m}
      do: {action: emergency-stop, train: 12}
    - when: {train: 12, etcs_mode: PT}
      after: 3 s
      do: {action: revoke-emergency-stop, train: 12}
    - when: {train: 12, etcs_mode: PT}
      after: 6 s
      do: {action: press, train: 12, button: start}
until: 08:01

steps:
  - says: The RBC orders an emergency stop while the ATO drives
    tests: rbc
    see: etcs/unconditional-emergency-stop
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - id: braked
    says: ETCS applies the emergency brake
    tests: etcs-ob
    see: train/braked-by-etcs
    where: {brake: emergency}
    within: 2 s
  - says: The ATO becomes unavailable at once (9.10.3.3)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 1 s
  - says: The driver sees that
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: selected}
    within: 1 s
  - says: The ATO-TS is told
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: NA, Q_STR_Indicators: {lacks: operational-conditions-met}}
    after: braked
    within: 3 s
  - says: The train stops
    tests: bench
    see: train/standstill
    within: 30 s
  - id: supervised
    says: After the revocation and the driver's Start, ETCS is in FS again
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS, Q_APPCOND: 1}
    within: 45 s
  - says: The ATO is ready again
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    within: 12 s
  - says: Engaged, it drives on
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 5 km/h}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 10 s

never:
  - says: The ATO is available before ETCS allows it
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [AV, RE, EG, DE]}
    after: braked
    grace: 1 s
    before: supervised
