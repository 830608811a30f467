format: atolab-case
version: 1
id: HTD_ataf_follower
title: Track ahead free at a TTD border
purpose: A trolley enters the next TTD just ahead of a train that has started on sight. It is not taken for the train.
requirements: [16E042 4.2.2.1.2, 16E156 1.2.1.5, 16E156 3.1.1.3]
catches: [rbc-omits-on-sight]

scenario:
  base: ataf-follower
  network:
    htd:
      areas: [{start: 0 m, end: 1500 m, vss_length: 200 m}]
      ttd_borders: [{position: 300 m}, {position: 1150 m}]
    ataf: [{methods: [position-report], distance: 20 m, timer: 1 s}]
until: 08:00:35

steps:
  - says: The trolley occupies the TTD beyond the marker
    tests: bench
    see: wayside/section
    where: {section: TTD 2, occupied: true}
    within: 50 s
  - says: The train follows it into that TTD in OS
    tests: rbc
    see: etcs/position-report
    where: {packets: {M_MODE: on-sight}}
    while: {train/motion: {position: {min: 320 m}}}
    within: 20 s

never:
  - says: The train is in FS
    tests: rbc
    see: etcs/position-report
    where: {packets: {M_MODE: full-supervision}}
  - {says: ETCS brakes the train, tests: rbc, see: train/braked-by-etcs}
