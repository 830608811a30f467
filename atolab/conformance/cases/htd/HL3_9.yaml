# After scenario 9 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_9
title: Ghost train
purpose: An unexpected occupation spreads up to the next train, which is ambiguous until its shadow check.
requirements: [16E042 4.2.2, 16E042 4.5.1]
catches: [rbc-ignores-integrity-loss]
scenario: {base: annex-a}
history:
  - says: Train 1 is on 23
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 5000 m}
      - {action: run, train: 1, to: 2900 m}
    states: FFFFOFFF
  - says: Train 2 enters TTD 10 without a connection
    do:
      - {action: appear, train: 2, at: 900 m}
      - {action: run, train: 2, to: 1300 m}
    states: UUFFOFFF
    rules: ["#1A"]
  - says: The ghost timer expires
    do: [{action: wait, duration: 50 s}]
    states: UUUUAFFF
    rules: ["#1F", "#8B"]
  - says: Train 1 enters 31, and train 2 runs on to 12
    do:
      - {action: run, train: 2, to: 1700 m}
      - {action: run, train: 1, to: 3050 m}
    states: UUUUAAFF
    rules: ["#3A"]
  - says: Train 1 reaches 32 unheard, and TTD 20 becomes free
    do:
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 3700 m, speed: 162 km/h, until: 3450 m}
    states: UUFFFAFF
    rules: ["#4A", "#9A"]
  - says: It reports within shadow timer A, and train 2 starts a mission
    do:
      - {action: run, train: 1, to: 3700 m, speed: 162 km/h, until: 3510 m}
      - {action: restore-radio, train: 1}
      - {action: start-mission, train: 2}
      - {action: set-routes, train: 2, to: 3400 m}
    states: UAFFFFOF
    rules: ["#11A", "#3A", "#6A", "#5A"]
  - says: Train 1 leaves, and train 2 passes the shadow check on its way to 21
    do:
      - {action: run, train: 1, to: 4600 m}
      - {action: run, train: 2, to: 2100 m, until: 1850 m}
      - {action: cut-radio, train: 2}
      - {action: run, train: 2, to: 2100 m, until: 1970 m}
      - {action: restore-radio, train: 2}
      - {action: run, train: 2, to: 2100 m}
    states: FFOFFFFF
    rules: ["#6A", "#3A", "#4A", "#9A", "#11A"]
  - says: Train 2 reports from 22 that it has lost its integrity
    do:
      - {action: cut-radio, train: 2}
      - {action: set-integrity, train: 2, status: lost}
      - {action: run, train: 2, to: 2500 m}
      - {action: restore-radio, train: 2}
    states: FFUAFFFF
    rules: ["#2A", "#8A", "#10A"]
