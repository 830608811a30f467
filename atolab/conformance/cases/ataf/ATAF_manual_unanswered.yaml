format: atolab-case
version: 1
id: ATAF_manual_unanswered
title: The driver does not confirm
purpose: The train stays on sight, and nothing else happens (SUBSET-026 3.15.5.5).
requirements: [16E156 1.1.1.1]
catches: [rbc-omits-on-sight]

scenario:
  base: ataf
  network:
    ataf: [{methods: [manual], request_distance: 50 m}]
  events:
    - when: {train: 12, passes: 220 m}
      do: {action: distract, train: 12, duration: 30 s}
until: 08:00:25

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

never:
  - says: The RBC sends an authority without On Sight
    tests: rbc
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
  - says: ETCS brakes the train
    tests: rbc
    see: train/braked-by-etcs
