format: atolab-case
version: 1
id: UC_01_1_4_1
title: An automatic level crossing that works
purpose: A crossing that closes in time is reported as protected, and passed in mode AD without a word from the driver.
catches: [rbc-never-reports-protection, etcs-ignores-protection]

scenario:
  base: branch
  network:
    level_crossings: [{id: Mill Lane, start: 900 m, end: 910 m}]
    crossing_triggers: [{crossings: [Mill Lane], distance: 650 m, closing_time: 8 s, relied_on: false}]
until: 08:01:10

steps:
  - id: triggered
    says: The train reaches the trigger, engaged
    tests: bench
    see: wayside/crossing
    where: {state: closing}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 45 s
  - says: The crossing closes
    tests: bench
    see: wayside/crossing
    where: {state: protected}
    within: 10 s
  - says: The RBC reports it as protected
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 88, Q_LXSTATUS: 0}}
    within: 3 s
  - says: The train passes it at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 900 m, max: 920 m}, speed: {min: 30 km/h}}
    within: 45 s
  - says: The crossing opens behind the train
    tests: bench
    see: wayside/crossing
    where: {state: open}
    within: 10 s

never:
  - says: ETCS leaves AD
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: {not: AD}}
    after: triggered
  - says: The ATO leaves the state EG
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: triggered
  - says: The driver has to act
    tests: ato-ob
    see: train/driver
    after: triggered
