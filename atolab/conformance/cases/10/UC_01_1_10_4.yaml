format: atolab-case
version: 1
id: UC_01_1_10_4
title: The driver changes from GoA2 to GoA1
purpose: Braking with the lever takes the train from the ATO at once, and it stays with the driver.
catches: [ob-ignores-brake-lever]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 300 m}
      do: {action: move-lever, train: 12, position: -20 %, duration: 4 s}
    - when: {train: 12, passes: 300 m}
      after: 3 s
      do: {action: drive, train: 12, style: manual}
until: 08:00:35

steps:
  - id: braked
    says: The driver brakes while the ATO drives
    tests: bench
    see: ss139/fast-status
    where: {M_RST_TBLpos: brake}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - id: disengaged
    says: The ATO disengages, and stays available (9.10.9, condition 8)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: AV}
    within: 1 s
  - says: The driver sees that
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: selected}
    within: 1 s
  - says: It gives up mode AD
    tests: ato-ob
    see: ss130/status
    where: {Q_AD_MODE_REQUEST: 0}
    after: braked
    within: 2 s
  - says: ETCS returns to FS
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    within: 1 s
  - says: The ATO-TS is told
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: AV}
    after: braked
    within: 3 s
  - says: The train answers to the driver's traction
    tests: bench
    see: train/motion
    where: {effort: {min: 0.01}}
    while: {ss139/fast-status: {M_RST_TBLpos: traction}}
    within: 10 s

never:
  - says: The ATO engages again by itself
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [EG, DE]}
    after: disengaged
