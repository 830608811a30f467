format: atolab-case
version: 1
id: ATAF_report_follower
title: A follower stays on sight
purpose: With a proper timer, a train close behind an unknown vehicle reports too late. Compare ATAF_hazard_timer.
requirements: [16E156 3.1.1.3, 16E156 3.2.1.4]
catches: [etcs-reports-too-far]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [position-report], distance: 20 m, timer: 2 s}]
until: 08:00:25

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
  - says: The train passes the marker in OS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: on-sight}}
    while: {train/motion: {position: {min: 310 m}}}
    within: 15 s

never:
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
