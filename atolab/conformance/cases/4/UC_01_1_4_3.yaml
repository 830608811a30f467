format: atolab-case
version: 1
id: UC_01_1_4_3
title: A level crossing without protection
purpose: The driver takes the train over a crossing without barriers, slowly but without stopping, and engages beyond.
catches: [rbc-wrong-crossing-speed, etcs-ignores-crossing]

scenario:
  base: branch
  network:
    level_crossings: [{id: Farm track, start: 700 m, end: 706 m, passive: true, speed: 20 km/h, stop_within: null}]
until: 08:01:20

steps:
  - says: The RBC tells of the crossing and its speed
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 88, Q_LXSTATUS: 1, V_LX: 20 km/h, Q_STOPLX: 0}}
    within: 25 s
  - id: left
    says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 30 s
  - says: ETCS leaves AD as it tells the driver (SUBSET-026 4.6.3, condition 9)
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
  - says: The driver passes the crossing, supervised at its speed
    tests: etcs-ob
    see: train/motion
    where: {position: {min: 700 m, max: 706 m}, speed: {max: 20 km/h}}
    while: {ss130/dynamic: {M_MODE: FS, V_PERMITTED: {min: 19 km/h, max: 20 km/h}}}
    within: 60 s
  - says: Beyond it, the ATO is engaged again
    tests: ato-ob
    see: train/motion
    where: {position: {min: 720 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 15 s

never:
  - says: The train has to stop
    tests: etcs-ob
    see: train/standstill
    after: left
  - says: ETCS brakes
    tests: etcs-ob
    see: train/braked-by-etcs
