format: atolab-case
version: 1
id: UC_01_1_3_1
title: A speed restriction that never arrived
purpose: >-
  A restriction is imposed while the train is in a radio hole. The driver notices the need for it, takes over and keeps
  to it, and engages the ATO again beyond it.
catches: [ob-never-ready-again]

scenario:
  base: branch
  network:
    radio_holes: [{start: 300 m, end: 800 m}]
  events:
    - when: {train: 12, passes: 330 m}
      do: {action: restrict-speed, id: wind, start: 600 m, end: 700 m, speed: 40 km/h}
    - when: {train: 12, passes: 380 m}
      do: {action: notice-restriction, train: 12, start: 600 m, end: 700 m, speed: 40 km/h}
until: 08:01:10

steps:
  - says: The RBC sends the restriction into the hole, where it is lost
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 65, V_TSR: 40 km/h}, lost: true}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 50 s
  - id: selected
    says: The driver selects ATO Disengage
    tests: bench
    see: train/driver
    where: {input: ato-disengage}
    within: 10 s
  - says: ETCS returns to FS
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    within: 1 s
  - id: disengaged
    says: The ATO disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [NA, AV, RE]}
    within: 1 s
  - says: The driver keeps to the restriction, of which ETCS knows nothing
    tests: bench
    see: train/motion
    where: {position: {min: 600 m}, speed: {max: 40 km/h}}
    while: {ss130/dynamic: {V_PERMITTED: {min: 60 km/h}}}
    within: 30 s
    lasts: 8 s
  - id: cleared
    says: Once the rear has left it, the ATO is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    while: {train/motion: {position: {min: 740 m}}}
    within: 25 s
  - says: The train leaves the hole engaged
    tests: ato-ob
    see: train/motion
    where: {position: {min: 800 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 10 s

never:
  - says: The ATO takes the train back unasked
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    after: disengaged
    before: cleared
  - says: The train is too fast in the restriction
    tests: bench
    see: train/motion
    where: {position: {min: 600 m, max: 760 m}, speed: {min: 40 km/h}}
