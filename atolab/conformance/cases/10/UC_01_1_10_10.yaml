format: atolab-case
version: 1
id: UC_01_1_10_10
title: Stop short of a stopping point
purpose: The ATO says that it has stopped short, keeps the doors shut, and confirms the stop once the driver draws up.
catches: [ob-calls-every-stop-accurate, ob-swaps-short-and-beyond]

scenario:
  base: branch
  network: {ato: {stop_reached: 20 m}}
  events:
    - when: {train: 12, passes: 1388 m}  # 12 m before the mark, the full brake outdoes any service stop
      do: {action: jam-brake, train: 12}
until: 08:02:10

steps:
  - id: left
    says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: A defect stops the train short, with the ATO engaged
    tests: bench
    see: train/standstill
    where: {station: Birch, error: {min: -12 m, max: -1 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 130 s
  - says: The driver is told of the undershoot (8.2.2.1)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: undershoot, M_ATOSTATUS: selected}
    within: 5 s
  - says: The driver draws up by hand
    tests: bench
    see: train/moving
    while: {ss130/dynamic: {M_MODE: FS}}
    within: 10 s
  - says: The indication goes out while the train moves (8.2.2.2)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: none}
    within: 2 s
  - id: aligned
    says: The train stands at its mark
    tests: bench
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    within: 30 s
  - says: The driver is told that the stop is accurate
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: accurate}
    within: 5 s

never:
  - says: The doors open before the train is at its mark
    tests: ato-ob
    see: train/doors
    where: {state: opening}
    after: left
    before: aligned
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
