format: atolab-case
version: 1
id: ATAF_stop
title: Track ahead free by a conditional stop
purpose: A train ignores the stop that its own occupation causes, and goes on in full supervision.
requirements: [16E156 4.1.3.2]
catches: [etcs-ignores-conditional-stop]

scenario:
  base: ataf
  network:
    ataf: [{methods: [conditional-stop], stop_shift: 10 m}]
until: 08:00:20

steps:
  - says: The authority is for On Sight up to the marker, and leads on
    tests: rbc
    see: etcs/*movement-authority
    where:
      packets:
        - {NID_PACKET: 80, areas: {L_MAMODE: {min: 120, max: 175}}}
        - {NID_PACKET: 15, L_ENDSECTION: {min: 900}}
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
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    after: occupied
    within: 3 s

never:
  - says: The train is in FS before the marker
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    before: occupied
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
