format: atolab-case
version: 1
id: UC_01_1_2_1
title: High odometry error
purpose: >-
  With an odometer that reads 3 % long and no balise over the last 2 km, the ATO keeps clear of ETCS and stops within
  the wider tolerance of the segment profile. It may use its own sensors, or what it learnt from earlier balises.
catches: [ob-never-relocates]

scenario:
  base: sparse
  network: {ato: {stop_tolerance: 5 m, stop_reached: 20 m}}
  trains: [{number: 12, preparation: 20 s, errors: {mass: 0 %, resistance: 0 %, odometry: 3 %, exact: true}}]
until: 08:02:50

steps:
  - id: doubtful
    says: The train runs automatically, and ETCS doubts its position by over 80 m
    tests: bench
    see: ss130/dynamic
    where: {M_MODE: AD, L_UNCERTAINTY_OVERREADING: {min: 80 m}}
    within: 160 s
  - id: stopped
    says: The ATO stops it within the tolerance
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -5 m, max: 5 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 50 s
  - says: It takes the stop for accurate
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: accurate}
    within: 5 s
  - says: After the dwell the train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 35 s

never:
  - says: The train is more than 10 s late
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, clock: {min: 08:02:25}}
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
