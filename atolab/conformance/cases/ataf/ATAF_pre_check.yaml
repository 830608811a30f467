format: atolab-case
version: 1
id: ATAF_pre_check
title: Track ahead free by a conditional stop, checked first
purpose: The train stays on sight until it has answered that it ignores the stop.
requirements: [16E156 A.1.1.2]
catches: [etcs-ignores-conditional-stop]

scenario:
  base: ataf
  network:
    ataf: [{methods: [pre-check], stop_shift: 10 m, timer: 2 s}]
until: 08:00:20

steps:
  - says: The authority is one for On Sight beyond the marker too
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80, areas: {L_MAMODE: {min: 900}}}}
    within: 10 s
  - says: The train is in OS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: on-sight}}
    within: 10 s
  - id: occupied
    says: The train occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 40 s
  - says: The RBC sends a conditional stop 10 m before the marker
    tests: rbc
    see: etcs/conditional-emergency-stop
    where: {D_EMERGENCYSTOP: 110}
    within: 1 s
  - id: ignored
    says: The train has passed that place, and ignores the stop
    tests: etcs-ob
    see: etcs/emergency-stop-acknowledged
    where: {Q_EMERGENCYSTOP: 3}
    within: 1 s
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    within: 2 s
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 2 s

never:
  - says: The RBC sends an authority without On Sight too early
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    before: ignored
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
