format: atolab-case
version: 1
id: ATAF_pre_check_follower
title: The pre-check halts a follower
purpose: A train that accepts the stop is never sent an authority for full supervision.
requirements: [16E156 A.1.1.2]
catches: [etcs-denies-conditional-stop]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [pre-check], stop_shift: 10 m, timer: 2 s}]
until: 08:00:23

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
  - says: The RBC sends a conditional stop 10 m before the marker
    tests: rbc
    see: etcs/conditional-emergency-stop
    where: {D_EMERGENCYSTOP: 110}
    within: 1 s
  - says: The train accepts the stop
    tests: etcs-ob
    see: etcs/emergency-stop-acknowledged
    where: {Q_EMERGENCYSTOP: 0}
    within: 1 s
  - says: ETCS brakes the train
    tests: etcs-ob
    see: train/braked-by-etcs
    within: 2 s
  - says: It is too close to stop before the marker, but stands just beyond
    tests: etcs-ob
    see: train/standstill
    where: {position: {max: 310 m}}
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
