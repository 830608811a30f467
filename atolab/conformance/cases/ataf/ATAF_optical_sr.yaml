format: atolab-case
version: 1
id: ATAF_optical_sr
title: From SR to FS at an optical signal
purpose: The train approaches without an authority, and gets its first once it has reported at the signal.
requirements: [16E156 3.3.2.1, 16E156 3.3.2.5]
catches: [etcs-ignores-report-location]

scenario:
  base: ataf
  network:
    ataf: [{methods: [position-report], distance: 20 m, timer: 2 s, approach: staff-responsible}]
until: 08:00:20

steps:
  - says: The RBC asks for a report when the max safe front end is at the marker
    tests: rbc
    see: etcs/general
    where: {packets: {NID_PACKET: 58, locations: {D_LOC: 120, Q_LGTLOC: 1}}}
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
  - id: occupied
    says: The train occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 40 s
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    within: 1 s
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 2 s

never:
  - says: The RBC sends an authority too early
    tests: rbc
    see: etcs/*movement-authority
    before: occupied
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
