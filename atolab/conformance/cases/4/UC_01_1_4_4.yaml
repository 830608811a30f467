format: atolab-case
version: 1
id: UC_01_1_4_4
title: A group of level crossings, of which one fails
purpose: >-
  One trigger closes three crossings, and the second fails. The driver passes the first, stops before the second and
  drives over it, and the ATO takes the train over the third.
catches: [rbc-no-stop-at-crossing, ob-never-ready-again]

scenario:
  base: branch
  network:
    level_crossings:
      - {id: First, start: 650 m, end: 660 m}
      - {id: Second, start: 800 m, end: 810 m, speed: 20 km/h}
      - {id: Third, start: 900 m, end: 910 m}
    crossing_triggers: [{crossings: [First, Second, Third], distance: 430 m, closing_time: 8 s}]
  events:
    - when: {time: 07:59:50}
      do: {action: set-crossing, crossing: Second, protected: false}
until: 08:01:55

steps:
  - says: The train reaches the group's trigger, engaged
    tests: bench
    see: wayside/crossing
    where: {crossing: Third, state: closing}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 45 s
  - says: The second crossing fails to close
    tests: bench
    see: wayside/crossing
    where: {crossing: Second, state: failed}
    within: 10 s
  - says: The RBC reports it as not protected, and asks for a stop
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 88, Q_LXSTATUS: 1, Q_STOPLX: 1}}
    within: 3 s
  - id: told
    says: ETCS leaves AD as it tells the driver (SUBSET-026 4.6.3, condition 9)
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    while: {train/motion: {position: {max: 750 m}}}
    within: 40 s
  - says: The ATO disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [NA, AV, RE]}
    within: 1 s
  - says: The driver stops before the second crossing
    tests: bench
    see: train/standstill
    where: {position: {min: 750 m, max: 800 m}}
    within: 70 s
  - says: The driver takes the train over it
    tests: bench
    see: train/motion
    where: {position: {min: 805 m, max: 810 m}}
    while: {ss130/dynamic: {M_MODE: FS}}
    within: 30 s
  - says: The ATO takes it over the third at speed
    tests: ato-ob
    see: train/motion
    where: {position: {min: 900 m, max: 910 m}, speed: {min: 25 km/h}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 30 s

never:
  - says: The train has to stop before a crossing that is protected
    tests: rbc
    see: train/standstill
    where: {position: {not: {min: 750 m, max: 800 m}}}
    after: told
  - says: ETCS brakes
    tests: etcs-ob
    see: train/braked-by-etcs
