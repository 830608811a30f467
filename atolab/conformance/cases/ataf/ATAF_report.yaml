format: atolab-case
version: 1
id: ATAF_report
title: Track ahead free by a position report
purpose: A train that reports at the marker as it occupies the next section gets full supervision.
requirements: [16E156 3.1.5.2]
catches: [etcs-ignores-report-location]

scenario:
  base: ataf
  network:
    ataf: [{methods: [position-report], distance: 20 m, timer: 2 s}]
until: 08:00:20

steps:
  - says: The RBC asks for a report when the max safe front end is at the marker
    tests: rbc
    see: etcs/general
    where: {packets: {NID_PACKET: 58, locations: {D_LOC: 120, Q_LGTLOC: 1}}}
    within: 10 s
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
  - id: reported
    says: The train reports with its max safe front end at the marker
    tests: etcs-ob
    see: etcs/position-report
    while: {train/motion: {position: {min: 290 m, max: 300 m}}}
    within: 40 s
  - id: occupied
    says: The train occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 2 s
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
  - says: The RBC sends an authority without On Sight too early
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    before: occupied
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
