format: atolab-case
version: 1
id: ATAF_optical_os
title: On sight up to an optical signal
purpose: One authority leads past the signal, and the train changes to FS there by itself.
requirements: [16E156 3.3.3.1]
catches: [rbc-omits-on-sight]

scenario:
  base: ataf
  network:
    ataf: [{approach: on-sight-to-signal}]
until: 08:00:22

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
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 4 s

never:
  - says: The train is in FS before the signal
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    before: occupied
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
