format: atolab-case
version: 1
id: ATAF_free_distance
title: Track ahead free by a distance guaranteed as free
purpose: The train reports often enough to be seen within 50 m of the marker, and gets full supervision before it.
requirements: [16E156 5.2.1.3, 16E156 5.2.1.7]
catches: [etcs-reports-too-far]

scenario:
  base: ataf
  network:
    ataf: [{methods: [free-distance], free_distance: 50 m, approach: staff-responsible}]
until: 08:00:20

steps:
  - says: The RBC shortens the report cycle to fit the distance
    tests: rbc
    see: etcs/general
    where: {packets: {NID_PACKET: 58, T_CYCLOC: 4}}
    within: 10 s
  - says: The RBC lets the train run in SR
    tests: rbc
    see: etcs/sr-authorisation
    within: 10 s
  - says: The train is in SR
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: staff-responsible}}
    within: 10 s
  - id: near
    says: The train comes within the distance
    tests: bench
    see: train/motion
    where: {position: {min: 250 m}}
    within: 30 s
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    while: {train/motion: {position: {max: 300 m}}}
    within: 6 s
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 2 s

never:
  - says: The RBC sends an authority too early
    tests: rbc
    see: etcs/*movement-authority
    before: near
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
