format: atolab-case
version: 1
id: UC_01_1_4_2
title: An automatic level crossing that fails
purpose: >-
  A crossing that fails to close hands the train to the driver. This railway lets the driver engage the ATO again once
  the crossing is seen to be clear, and the ATO then keeps to the crossing's speed.
catches: [rbc-omits-crossing, ob-ignores-etcs-speeds]

scenario:
  base: branch
  network:
    level_crossings: [{id: Mill Lane, start: 800 m, end: 830 m, speed: 15 km/h}]
    crossing_triggers: [{crossings: [Mill Lane], distance: 580 m, closing_time: 8 s}]
    ato: {reengage: on-crossing}
  events:
    - when: {time: 07:59:50}
      do: {action: set-crossing, crossing: Mill Lane, protected: false}
until: 08:01:55

steps:
  - says: The train reaches the trigger, engaged
    tests: bench
    see: wayside/crossing
    where: {state: closing}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 45 s
  - id: failed
    says: The crossing fails to close
    tests: bench
    see: wayside/crossing
    where: {state: failed}
    within: 10 s
  - says: The RBC reports it as not protected
    tests: rbc
    see: etcs/*
    where: {packets: {NID_PACKET: 88, Q_LXSTATUS: 1, V_LX: 15 km/h}}
    within: 3 s
  - says: ETCS leaves AD as it tells the driver (SUBSET-026 4.6.3, condition 9)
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
  - says: The driver brings the train up to the crossing
    tests: bench
    see: train/standstill
    where: {position: {min: 750 m, max: 800 m}}
    within: 70 s
  - says: The ATO is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    within: 5 s
  - says: Having looked, the driver selects ATO Engage
    tests: bench
    see: train/driver
    where: {input: ato-engage}
    within: 10 s
  - says: The ATO takes the train over the crossing
    tests: ato-ob
    see: train/motion
    where: {position: {min: 800 m, max: 805 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 25 s
  - says: It is still engaged beyond
    tests: ato-ob
    see: train/motion
    where: {position: {min: 830 m}}
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 20 s

never:
  - says: The train is too fast on the crossing
    tests: ato-ob
    see: train/motion
    where: {position: {min: 800 m, max: 830 m}, speed: {min: 16 km/h}}
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
