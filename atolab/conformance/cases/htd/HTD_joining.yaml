format: atolab-case
version: 1
id: HTD_joining
title: Joining
purpose: A train is called on into the VSS of another. The joined train is ambiguous until its shadow check.
requirements: [16E042 4.4.1.1, 16E042 3.5.1.3, 21E087 4.2.12.4]
catches: [rbc-omits-on-sight]
scenario: {base: annex-a}
history:
  - says: Train 1 stands on 12, and train 2 waits on 11
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 1800 m}
      - {action: run, train: 1, to: 1750 m}
      - {action: appear, train: 2, at: 900 m}
      - {action: start-mission, train: 2}
      - {action: set-routes, train: 2, to: 1400 m}
      - {action: run, train: 2, to: 1350 m}
    states: OOFFFFFF
    modes: {1: FS, 2: FS}
  - says: Train 2 is called on
    do: [{action: call-on, train: 2, to: 1650 m}]
    states: OOFFFFFF
    modes: {1: FS, 2: OS}
  - says: It closes up to train 1
    do: [{action: run, train: 2, to: 1650 m, speed: 25 km/h}]
    states: UAFFFFFF
    rules: ["#8C", "#10A"]
  - says: It ends its mission, and train 1 reports the new length
    do:
      - {action: end-mission, train: 2}
      - {action: join, train: 2, to_train: 1}
      - {action: enter-length, train: 1}
    states: UAFFFFFF
  - says: The joined train passes the shadow check on its way to 21
    do:
      - {action: set-routes, train: 1, to: 3000 m}
      - {action: run, train: 1, to: 2150 m}
    states: FFOFFFFF
    modes: {1: FS}
