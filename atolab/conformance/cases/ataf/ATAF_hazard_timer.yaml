format: atolab-case
version: 1
id: ATAF_hazard_timer
title: The hazard of a timer that is too long
purpose: >-
  This case passes when the hazard occurs. With a timer of 8 s, the train of ATAF_report_follower gets full supervision
  behind the trolley.
requirements: [16E156 3.2.1.4]
catches: [rbc-omits-on-sight]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [position-report], distance: 20 m, timer: 8 s}]
until: 08:00:20

steps:
  - says: The authority is one for On Sight beyond the marker too
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80, areas: {L_MAMODE: {min: 900}}}}
    within: 10 s
  - id: occupied
    says: The trolley occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 40 s
  - says: The RBC takes the occupation for the train's own, and sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    within: 8 s
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 2 s
  - says: The trolley is still in the same block
    tests: bench
    see: train/motion
    where: {position: {min: 300 m, max: 400 m}}
    train: 99
    within: 1 s
