format: atolab-case
version: 1
id: HTD_broken_train
title: The train ahead breaks apart
purpose: Its rear part stands in a VSS that stays unknown. The second train is called on, and stops short of it.
requirements: [16E042 3.8.1.1, 16E042 3.8.3.3, 16E042 4.3.1.1]
catches: [rbc-omits-on-sight]

scenario:
  base: hybrid
  events:
    - {when: {train: 12, passes: 700 m}, do: {action: break-train, train: 12, keeps: 30 m}}
    - {when: {train: 12, passes: 700 m}, after: 20 s, do: {action: enter-length, train: 12}}
    - {when: {train: 12, passes: 1100 m}, do: {action: call-on, train: 14, to: 900 m}}
until: 08:02:40

steps:
  - {says: The train breaks, tests: bench, see: scenario/action, within: 90 s}
  - says: The on-board reports the loss
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {Q_INTEGRITY: 3}}
    within: 2.2 s
  - id: waits
    says: The second train stops before the TTD
    tests: rbc
    train: 14
    see: train/standstill
    where: {position: {max: 500 m}}
    within: 60 s
  - says: It is called on, and runs on sight
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 600 m}}
    while: {etcs/position-report: {packets: {M_MODE: on-sight}}}
    within: 50 s
  - says: It stops short of the lost part, whose rear is at 805 m
    tests: bench
    train: 14
    see: train/standstill
    where: {position: {min: 750 m, max: 800 m}}
    within: 60 s

never:
  - says: The second train gets full supervision again
    tests: rbc
    train: 14
    after: waits
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
