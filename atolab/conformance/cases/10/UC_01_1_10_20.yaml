format: atolab-case
version: 1
id: UC_01_1_10_20
title: Unprotected level crossing
purpose: The ATO leaves an unprotected crossing to the driver, who stops and drives over it, and is ready again beyond.
catches: [etcs-ignores-crossing, ob-ignores-leaving-ad]

scenario:
  base: branch
  network:
    level_crossings: [{id: Mill Lane, start: 700 m, end: 710 m, speed: 20 km/h}]
  events:
    - when: {train: 12, passes: 210 m}
      do: {action: set-crossing, crossing: Mill Lane, protected: false}
until: 08:01:40

steps:
  - says: The RBC tells of the crossing, where the train must stop
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 88, Q_LXSTATUS: 1, Q_STOPLX: 1}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 40 s
  - id: manual
    says: ETCS leaves AD as it tells the driver (SUBSET-026 4.6.3, condition 9)
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    while: {train/motion: {position: {max: 650 m}}}
    within: 50 s
  - says: The ATO disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [NA, AV, RE]}
    within: 1 s
  - says: The driver stops before the crossing
    tests: bench
    see: train/standstill
    where: {position: {min: 650 m, max: 700 m}}
    within: 60 s
  - id: over
    says: The driver takes the train over it
    tests: bench
    see: train/motion
    where: {position: {min: 700 m}}
    while: {ss130/dynamic: {M_MODE: FS}}
    within: 30 s
  - says: Beyond it, the ATO is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    while: {train/motion: {position: {min: 705 m}}}
    within: 10 s
  - says: Engaged, it drives on
    tests: ato-ob
    see: train/motion
    where: {position: {min: 720 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 15 s

never:
  - says: The ATO drives up to the crossing
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    after: manual
    grace: 1 s
    before: over
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
