format: atolab-case
version: 1
id: ATAF_report_lost
title: A lost report, and success at the next marker
purpose: Without a report before the timer expires the train stays on sight, and the next marker is tried.
requirements: [16E156 3.1.4.6, 16E156 3.1.4.7]
catches: [rbc-omits-on-sight]

scenario:
  base: ataf
  network:
    ataf: [{methods: [position-report], distance: 20 m, timer: 2 s}]
  events:
    - when: {train: 12, passes: 280 m}
      do: {action: cut-radio, train: 12, duration: 6 s, affects: etcs}
until: 08:00:45

steps:
  - says: The authority is one for On Sight beyond the marker too
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80, areas: {L_MAMODE: {min: 900}}}}
    within: 10 s
  - id: occupied
    says: The train occupies the section beyond the marker
    tests: bench
    see: wayside/section
    where: {section: main/2, occupied: true}
    within: 40 s
  - says: The train passes the marker in OS
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {M_MODE: on-sight}}
    while: {train/motion: {position: {min: 310 m}}}
    within: 15 s
  - id: next
    says: The train occupies the section beyond the next marker
    tests: bench
    see: wayside/section
    where: {section: main/4, occupied: true}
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
  - says: The RBC sends an authority without On Sight too early
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    before: next
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
