format: atolab-case
version: 1
id: HTD_failed_ttd
title: Sweeping a failed TTD
purpose: An integer train that is called on frees the VSS of a TTD that stays occupied, and the next runs through in FS.
requirements: [16E042 3.10.1, 16E042 3.10.2, 21E087 4.3.3.4]
catches: [rbc-omits-on-sight, rbc-ignores-integrity]
scenario: {base: annex-a}
history:
  - says: TTD 20 reports occupied with nothing on it
    do:
      - {action: set-detection, at: 2400 m, failed: true}
      - {action: wait, duration: 60 s}
    states: FFUUUFFF
    rules: ["#1A"]
  - says: Train 1 waits before it, although its routes are set
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 5000 m}
      - {action: run, train: 1, to: 1750 m}
      - {action: wait, duration: 20 s}
    states: FOUUUFFF
    modes: {1: FS}
  - says: It is called on, and sweeps 21
    do:
      - {action: call-on, train: 1, to: 1900 m}
      - {action: run, train: 1, to: 2500 m, speed: 30 km/h}
    states: FFFOUFFF
    rules: ["#12B", "#6A"]
    modes: {1: OS}
  - says: It leaves the TTD free of doubt, though still occupied
    do: [{action: run, train: 1, to: 3700 m, speed: 30 km/h}]
    states: FFFFFFOF
    modes: {1: FS}
  - says: Train 2 enters it in full supervision
    do:
      - {action: appear, train: 2, at: 900 m}
      - {action: start-mission, train: 2}
      - {action: set-routes, train: 2, to: 3400 m}
      - {action: run, train: 2, to: 2500 m}
    states: FFFOFFOF
    modes: {2: FS}
