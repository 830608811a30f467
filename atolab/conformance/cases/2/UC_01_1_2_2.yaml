format: atolab-case
version: 1
id: UC_01_1_2_2
title: High odometry error, with a virtual balise group
purpose: >-
  The odometry degrades after the last physical balise, 2 km before the stop. Virtual groups shortly before it relocate
  the train, and the ATO stops within the usual tolerance.
catches: [ob-never-relocates, etcs-ignores-virtual-balises]

scenario:
  base: sparse
  network:
    ato: {stop_tolerance: 1 m}
    balise_groups:
      - {id: 1, position: 180 m}
      - {id: 2, position: 250 m}
      - {id: 3, position: 500 m}
      - {id: 101, position: 2350 m, virtual: true}
      - {id: 102, position: 2485 m, virtual: true}
      - {id: 4, position: 3600 m}
  events:
    - when: {train: 12, passes: 520 m}
      do: {action: set-odometry-error, train: 12, error: 3 %}
until: 08:02:50

steps:
  - says: The train runs automatically, and ETCS doubts its position by over 70 m
    tests: bench
    see: ss130/dynamic
    where: {M_MODE: AD, L_UNCERTAINTY_OVERREADING: {min: 70 m}}
    within: 160 s
  - says: The train reads a virtual group
    tests: bench
    see: balise/telegram
    where: {NID_BG: 101}
    within: 30 s
  - says: ETCS relocates, and its doubt is gone
    tests: etcs-ob
    see: ss130/dynamic
    where: {L_UNCERTAINTY_OVERREADING: {max: 5 m}}
    within: 2 s
  - says: The ATO stops the train within the tolerance
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -1 m, max: 1 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 50 s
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
