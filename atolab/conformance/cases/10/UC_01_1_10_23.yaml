format: atolab-case
version: 1
id: UC_01_1_10_23
title: Transition to a class B area
purpose: The ATO drives up to the border of a class B area, and leaves the moving train to the driver there.
catches: [ob-engaged-in-class-b]

scenario:
  base: branch
  network:
    class_b_areas: [{start: 500 m, end: 1100 m}]
until: 08:00:45

steps:
  - says: The RBC announces the national system
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 41}}
    within: 40 s
  - id: announced
    says: The ATO drives towards the border
    tests: ato-ob
    see: train/motion
    where: {position: {min: 300 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - says: The driver acknowledges the transition
    tests: bench
    see: train/driver
    where: {input: acknowledge}
    within: 30 s
  - id: national
    says: At the border ETCS hands over to the national system
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: SN}
    while: {train/motion: {position: {min: 470 m, max: 530 m}}}
    after: announced
    within: 30 s
  - says: The ATO becomes unavailable at once (9.10.3.3)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 1 s
    lasts: 5 s
  - says: The driver sees that, and has a moving train
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: selected}
    while: {train/motion: {speed: {min: 20 km/h}}}
    within: 1 s
  - says: The ATO-TS is told
    tests: ato-ob
    see: ss126/status-report
    where: {M_ATO_State: NA}
    after: national
    within: 3 s

never:
  - says: The ATO gives up well before the border
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    while: {train/motion: {position: {max: 470 m}}}
    after: announced
  - says: ETCS brakes
    tests: etcs-ob
    see: train/braked-by-etcs
