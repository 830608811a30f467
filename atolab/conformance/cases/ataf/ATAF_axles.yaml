format: atolab-case
version: 1
id: ATAF_axles
title: Track ahead free by counting axles
purpose: The section holds just the train's own axles, so its mission starts in full supervision.
requirements: [16E156 B.1.1.4, 16E156 B.2.1.1]
catches: [etcs-reports-ten-axles]

scenario:
  base: ataf
  network:
    ataf: [{methods: [axle-count]}]
until: 08:00:00

steps:
  - says: The train reports its eight axles
    tests: etcs-ob
    see: etcs/train-data
    where: {packets: {N_AXLE: 8}}
    within: 10 s
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    within: 5 s
  - says: The train is in FS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
    within: 2 s

never:
  - says: The RBC asks for On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80}}
