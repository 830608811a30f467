format: atolab-case
version: 1
id: UC_01_1_9_1
title: Remote on-sight driving after ETCS has failed
purpose: >-
  ETCS fails on the move and stops the train. Nothing moves it until the dispatcher permits; then the remote operator
  drives it on sight to the next marker board, and gives it up.
requirements: [R_01_1_9_1]
needs: [remote-driving]
catches: [centre-drives-unpermitted, centre-misses-boards]

scenario:
  base: remote
  trains: [{number: 12, preparation: 15 s, remote: {}}]
  events:
    - {when: {train: 12, passes: 280 m}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00:38}, do: {action: permit-remote-driving, train: 12, speed: 40 km/h}}
until: 08:01:40

steps:
  - id: failed
    says: ETCS fails on the move
    tests: bench
    see: train/etcs-failed
    where: {speed: {min: 20 km/h}}
    within: 45 s
  - says: The centre is told
    tests: gateway
    see: remote/status
    where: {Q_ALERTS: {has: etcs-failed}}
    within: 1 s
  - id: stranded
    says: The train comes to a stand
    tests: bench
    see: train/standstill
    within: 20 s
  - id: permitted
    says: The dispatcher gives the permission
    tests: bench
    see: scenario/action
    where: {action: permit-remote-driving}
    within: 20 s
  - says: The centre claims the train under it
    tests: centre
    see: remote/command
    where: {NID_PERMISSION: {not: none}, V_PERMITTED: 40 km/h, N_CLAIM: {not: none}}
    within: 1 s
  - says: The remote operator gets control
    tests: gateway
    see: train/control
    where: {controller: remote}
    within: 3 s
  - says: ETCS is isolated
    tests: gateway
    see: train/etcs-isolated
    within: 1 s
  - says: The train runs on sight
    tests: centre
    see: train/motion
    where: {speed: {min: 25 km/h}}
    within: 25 s
  - says: It stops before the next marker board
    tests: centre
    see: train/standstill
    where: {position: {min: 580 m, max: 598 m}}
    within: 45 s
  - says: The operator gives it up
    tests: centre
    see: train/control
    where: {previous: remote}
    within: 3 s

never:
  - says: The train is claimed without the dispatcher's permission
    tests: centre
    see: remote/command
    where: {N_CLAIM: {not: none}}
    before: permitted
  - {says: It moves before the permission, tests: gateway, see: train/moving, after: stranded, before: permitted}
  - says: It runs faster than permitted
    tests: centre
    see: train/motion
    where: {speed: {min: 41 km/h}}
    after: permitted
  - {says: It passes the marker board, tests: centre, see: train/motion, where: {position: {min: 600 m}}}
