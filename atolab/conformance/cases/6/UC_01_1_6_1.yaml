format: atolab-case
version: 1
id: UC_01_1_6_1
title: Prove clear ahead
purpose: >-
  With nobody on board, a train that is given On Sight runs no faster than it can stop within what it sees. At the
  marker the RBC proves the track free, and the train goes on at line speed without disengaging.
needs: [driverless]
requirements: [R_01_1_6_1]
catches: [etcs-ignores-lookout, ob-overrates-sight]

scenario:
  base: driverless
  network:
    national_values: {q_nvlocacc: 1 m}
    markers:
      - {id: S1, position: 330 m, direction: up}
      - {id: S2, position: 1000 m, direction: up}
      - {id: S3, position: 1850 m, direction: up}
    balise_groups: [{id: 1, position: 180 m}, {id: 2, position: 900 m}, {id: 3, position: 1700 m}]
    ataf: [{methods: [position-report], distance: 20 m, timer: 2 s}]
  events:
    - when: {time: 07:59:50}
      do: {action: set-visibility, distance: 60 m}
until: 08:00:55

steps:
  - says: The RBC cannot prove the track free, and gives an authority for On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80}}
    within: 10 s
  - says: The train is in OS, with nobody to acknowledge it
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: on-sight}}
    while: {ss139/staff: {M_RST_Staff: nobody}}
    within: 5 s
  - id: started
    says: The ATO starts by itself at GoA4, and knows that it runs on sight
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}, ss139/automation: {M_ATO_GoA: 4}, ss130/on-sight: {D_ON_SIGHT: 0}}
    within: 15 s
  - says: It makes headway in the fog
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 15 km/h}}
    within: 15 s
  - id: proved
    says: At the marker the RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    while: {train/motion: {position: {min: 325 m, max: 345 m}}}
    within: 40 s
  - says: The train is in AD
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: automatic-driving}}
    within: 2 s
  - says: It runs at line speed
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 65 km/h}}
    within: 30 s

never:
  - says: On sight it runs faster than 25 km/h, from which its normal braking needs nearly all of the 60 m that it sees
    tests: ato-ob
    see: train/motion
    where: {speed: {min: 25 km/h}}
    before: proved
  - says: The ATO disengages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: started
  - {says: ETCS has to brake, tests: ato-ob, see: train/braked-by-etcs}
