# After scenario 3 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_3
title: Shadow train
purpose: A train that an unconnected one follows never becomes occupied, so nothing is released under the follower.
requirements: [16E042 4.5.1]
catches: [rbc-overrates-speed]
scenario: {base: annex-a}
history:
  - says: Some time after a split, both parts stand on 12
    do:
      - {action: appear, train: 1, at: 900 m, length: 200 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 1800 m}
      - {action: run, train: 1, to: 1700 m}
      - {action: split, train: 1, keeps: 100 m, leaves: 2}
      - {action: enter-length, train: 1}
      - {action: wait, duration: 300 s}
    states: UAFFFFFF
    rules: ["#8A", "#1E"]
  - says: Train 1 runs on to 21
    do:
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 2100 m}
    states: UUAFFFFF
    rules: ["#3A", "#10A"]
  - says: It runs on to 22, and train 2 begins to follow
    do:
      - {action: run, train: 1, to: 2500 m}
      - {action: run, train: 2, to: 1750 m}
    states: UUUAFFFF
    rules: ["#3A", "#10A"]
  - says: Train 1 is on 23, and train 2 has left TTD 10
    do:
      - {action: run, train: 1, to: 2950 m}
      - {action: run, train: 2, to: 2150 m}
    states: FFUUAFFF
    rules: ["#3A", "#10A", "#4A"]
  - says: Train 1 enters TTD 30 unheard, as its authority leads the RBC to expect
    do:
      - {action: run, train: 2, to: 2500 m}
      - {action: report, train: 1}
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 3700 m, until: 3150 m}
    states: FFUUAFFF
  - says: It reports from 32, with its rear too far into 31 for shadow timer B
    do:
      - {action: run, train: 2, to: 2990 m, speed: 144 km/h}
      - {action: run, train: 1, to: 3700 m, until: 3470 m}
      - {action: restore-radio, train: 1}
    states: FFUUUAAF
    rules: ["#3A", "#10A"]
  - says: Train 2 crosses the border right after that report, and train 1 stays ambiguous
    do:
      - {action: run, train: 2, to: 3150 m, speed: 144 km/h}
      - {action: run, train: 1, to: 3700 m}
    states: FFFFFUAF
    rules: ["#10A", "#4A"]
  - says: Both move on
    do:
      - {action: run, train: 1, to: 3780 m}
      - {action: run, train: 2, to: 3350 m}
    states: FFFFFUAF
