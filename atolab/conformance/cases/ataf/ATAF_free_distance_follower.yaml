format: atolab-case
version: 1
id: ATAF_free_distance_follower
title: No authority for a follower by the free distance
purpose: The distance is shorter than the trolley, which occupies the section before the train comes that near.
requirements: [16E156 5.2.1.5, 16E156 5.2.1.6]
catches: [etcs-reports-too-far]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [free-distance], free_distance: 12 m, approach: staff-responsible}]
until: 08:00:25

steps:
  - says: The RBC lets the train run in SR
    tests: rbc
    see: etcs/sr-authorisation
    within: 10 s
  - id: occupied
    says: The trolley occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 40 s
  - says: The train passes the marker in SR
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: staff-responsible}}
    while: {train/motion: {position: {min: 310 m}}}
    within: 15 s

never:
  - says: The RBC sends an authority
    tests: rbc
    see: etcs/*movement-authority
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
