format: atolab-case
version: 1
id: ATAF_stop_follower
title: A conditional stop halts a follower
purpose: An unknown vehicle ahead occupies the section, and the train's authority is taken back before it is in FS.
requirements: [16E156 4.1.2.2]
catches: [etcs-ignores-conditional-stop]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [conditional-stop], stop_shift: 10 m}]
until: 08:00:23

steps:
  - says: The authority is for On Sight up to the marker, and leads on
    tests: rbc
    see: etcs/*movement-authority
    where:
      packets:
        - {NID_PACKET: 80, areas: {L_MAMODE: {min: 120, max: 175}}}
        - {NID_PACKET: 15, L_ENDSECTION: {min: 900}}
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
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
