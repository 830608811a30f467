format: atolab-case
version: 1
id: HTD_integrity_lost
title: The train ahead loses its integrity
purpose: The VSS that it leaves stay unknown. The second train, already in the TTD, stops and then sweeps them on sight.
requirements: [16E042 3.8.3.3, 16E042 3.10.1.1, SUBSET-026 3.6.5.1.4]
catches: [etcs-hides-integrity-loss]

scenario:
  base: hybrid
  events: [{when: {train: 12, passes: 1000 m}, do: {action: set-integrity, train: 12, status: lost}}]
until: 08:02:10

steps:
  - {says: The monitoring loses the train, tests: bench, see: scenario/action, within: 90 s}
  - says: The on-board reports the loss at once
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {Q_INTEGRITY: 3}}
    within: 1.2 s
  - id: waits
    says: The second train stops short of where that happened
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 500 m, max: 900 m}, speed: {max: 4 km/h}}
    within: 50 s
  - says: It is given an authority on sight
    tests: rbc
    train: 14
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80}}
    within: 5 s
  - says: It runs on, on sight
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 800 m}}
    while: {etcs/position-report: {packets: {M_MODE: on-sight}}}
    within: 40 s

never:
  - {says: ETCS has to brake the second train, tests: rbc, train: 14, see: train/braked-by-etcs, before: waits}
