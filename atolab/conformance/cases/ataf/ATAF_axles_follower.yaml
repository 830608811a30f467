format: atolab-case
version: 1
id: ATAF_axles_follower
title: Two axles too many
purpose: The trolley's axles are counted too, so the train stays on sight.
requirements: [16E156 B.1.1.4]
catches: [etcs-reports-ten-axles]

scenario:
  base: ataf-follower
  network:
    ataf: [{methods: [axle-count]}]
until: 08:00:05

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
  - says: The train sets off on sight
    tests: etcs-ob
    see: train/moving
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
