format: atolab-case
version: 1
id: UC_01_1_10_11
title: Overshoot a stopping point
purpose: The ATO says that it has overshot, keeps the doors shut, and confirms the stop once the driver sets back.
catches: [ob-calls-every-stop-accurate, ob-swaps-short-and-beyond]

scenario:
  base: branch
  network:
    ato: {stop_reached: 20 m}
    national_values: {d_nvroll: 15 m}  # how far ETCS lets the driver set back
  events:
    - when: {train: 12, passes: 1000 m}  # no brake holds over the last 3 m, nor for 1 m beyond the mark
      do: {action: set-friction, start: 1397 m, end: 1401 m, friction: 0.001}
    - when: {train: 12, stops_at: Birch}
      do: {action: set-friction, start: 1397 m, end: 1401 m, friction: 0.25}
until: 08:02:05

steps:
  - id: left
    says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The train slides past its window, with the ATO engaged
    tests: bench
    see: train/standstill
    where: {station: Birch, error: {min: 1 m, max: 14 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 130 s
  - says: The driver is told of the overshoot (8.2.2.1)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: overshoot, M_ATOSTATUS: selected}
    within: 5 s
  - says: The driver sets back by hand
    tests: bench
    see: train/motion
    where: {speed: {max: -0.1 m/s}}
    while: {ss130/dynamic: {M_MODE: FS}, ss139/slow-status: {M_RST_DirContr: backward}}
    within: 10 s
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
  - says: ETCS brakes within the distance that it allows for setting back
    tests: etcs-ob
    see: train/braked-by-etcs
