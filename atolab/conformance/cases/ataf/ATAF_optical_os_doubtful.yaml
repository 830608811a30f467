format: atolab-case
version: 1
id: ATAF_optical_os_doubtful
title: A train that may be past the signal starts in SR
purpose: Its max safe front end is beyond the signal, so it is sent no authority whose On Sight ends there.
requirements: [16E156 3.3.3.2]
catches: [rbc-omits-sr-authorisation]

scenario:
  base: ataf
  network:
    ataf: [{approach: on-sight-to-signal}]
    markers: [{id: S1, position: 230 m, direction: up}, {id: S2, position: 1150 m, direction: up}]
    balise_groups: [{id: 1, position: 180 m, accuracy: 40 m}, {id: 2, position: 440 m}, {id: 3, position: 1080 m}]
    national_values: {q_nvlocacc: 40 m}
until: 08:00:03

steps:
  - says: The RBC lets the train run in SR
    tests: rbc
    see: etcs/sr-authorisation
    within: 10 s
  - says: The train is in SR
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: staff-responsible}}
    within: 10 s
  - says: The train sets off
    tests: etcs-ob
    see: train/moving
    within: 15 s

never:
  - says: The RBC sends an authority
    tests: rbc
    see: etcs/*movement-authority
