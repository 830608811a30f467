format: atolab-case
version: 1
id: ATAF_manual
title: Track ahead free by the driver
purpose: The driver confirms near the marker that the track is free, and the train gets full supervision.
requirements: [16E156 1.1.1.1]
catches: [etcs-ignores-track-ahead-request]

scenario:
  base: ataf
  network:
    ataf: [{methods: [manual], request_distance: 50 m}]
until: 08:00:15

steps:
  - says: The RBC asks for the driver's word on the last 50 m before the marker
    tests: rbc
    see: etcs/track-ahead-free-request
    where: {D_TAFDISPLAY: 70, L_TAFDISPLAY: 50}
    within: 10 s
  - says: The authority is one for On Sight beyond the marker too
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80, areas: {L_MAMODE: {min: 900}}}}
    within: 10 s
  - id: granted
    says: The driver confirms within that stretch
    tests: etcs-ob
    see: etcs/track-ahead-free-granted
    while: {train/motion: {position: {min: 245 m, max: 300 m}}}
    within: 30 s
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
    before: granted
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
