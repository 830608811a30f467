format: atolab-case
version: 1
id: UC_01_1_5_1
title: An announced radio hole
purpose: >-
  The train stays in mode AD through a radio hole that lasts twice T_NVCONTACT, because ETCS was told of it and the
  ATO's profiles reach beyond it.
requirements: [R_01_1_5_1]
catches: [rbc-omits-radio-hole, etcs-ignores-radio-hole]

scenario:
  base: branch
  network:
    radio_holes: [{start: 350 m, end: 850 m}]
    national_values: {t_nvcontact: 15 s, m_nvcontact: service-brake}
until: 08:01:15

steps:
  - says: The RBC announces the hole
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 68, conditions: {M_TRACKCOND: 4}}}
    within: 30 s
  - says: The ATO-TS has sent a journey that reaches beyond it
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {timing_points: {station: Birch}}, lost: false}
    after: start
    within: 35 s
  - says: It has described the track beyond it too
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {start: {max: 1400 m}, end: {min: 1400 m}}, lost: false}
    within: 5 s
  - id: inside
    says: The train enters the hole, engaged
    tests: ato-ob
    see: train/motion
    where: {position: {min: 350 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - says: Its position reports are lost
    tests: bench
    see: etcs/position-report
    where: {lost: true}
    within: 10 s
  - says: It leaves the hole, after more than T_NVCONTACT
    tests: bench
    see: train/motion
    where: {position: {min: 850 m}}
    after: inside
    not_within: 20 s
    within: 50 s
  - says: The RBC is heard again
    tests: rbc
    see: etcs/*
    where: {NID_MESSAGE: {max: 127}, lost: false}
    within: 10 s
  - says: ETCS reports again
    tests: etcs-ob
    see: etcs/position-report
    where: {lost: false}
    within: 10 s

never:
  - says: ETCS reacts to the silence (SUBSET-026 3.16.3.4.1.3)
    tests: etcs-ob
    see: train/braked-by-etcs
  - says: The ATO leaves the state EG
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: inside
