# After scenario 8 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_8
title: Sweeping, jumping, and two trains in a VSS
purpose: Two trains in one VSS are both ambiguous. Once checked, the second sweeps what the first has left unknown.
requirements: [16E042 3.3.3.6, 16E042 3.10.1, 16E042 4.4.1]
catches: [rbc-ignores-speed]
scenario: {base: annex-a}
history:
  - says: Train 1 is on 12, and train 2 on 11
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 1800 m}
      - {action: run, train: 1, to: 1750 m}
      - {action: appear, train: 2, at: 900 m}
      - {action: start-mission, train: 2}
      - {action: set-routes, train: 2, to: 1400 m}
      - {action: run, train: 2, to: 1300 m}
    states: OOFFFFFF
  - says: Train 2 enters 12 after Override
    do:
      - {action: override, train: 2}
      - {action: run, train: 2, to: 1450 m}
    states: AAFFFFFF
    rules: ["#8C"]
  - says: Train 2 leaves 11, and train 1 runs on to 21
    do:
      - {action: run, train: 2, to: 1600 m}
      - {action: set-routes, train: 1, to: 2200 m}
      - {action: run, train: 1, to: 2100 m}
    states: UAAFFFFF
    rules: ["#10A", "#3A"]
  - says: Train 1 jumps to 23, and train 2 enters 21
    do:
      - {action: set-routes, train: 1, to: 5000 m}
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 2900 m, speed: 144 km/h}
      - {action: restore-radio, train: 1}
      - {action: override, train: 2}
      - {action: run, train: 2, to: 1850 m}
    states: UAAUAFFF
    rules: ["#3A", "#10A", "#5A"]
  - says: Train 1 jumps to 32, and train 2 passes the shadow check
    do:
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 3700 m, speed: 144 km/h}
      - {action: restore-radio, train: 1}
      - {action: report, train: 2}
      - {action: cut-radio, train: 2}
      - {action: run, train: 2, to: 2100 m, until: 1970 m}
      - {action: restore-radio, train: 2}
      - {action: run, train: 2, to: 2100 m}
    states: FFOUUUAF
    rules: ["#3A", "#10A", "#4A", "#9A", "#11A"]
  - says: "Train 1 leaves, and train 2 jumps to 23 on sight: its front end"
    do:
      - {action: run, train: 1, to: 4600 m, speed: 144 km/h}
      - {action: set-routes, train: 2, to: 3000 m}
      - {action: cut-radio, train: 2}
      - {action: run, train: 2, to: 2900 m, speed: 144 km/h}
      - {action: restore-radio, train: 2}
    front_end_only: true
    states: FFOOOFFF
    rules: ["#4A", "#9A", "#12B"]
  - says: The rear end of the same report
    states: FFFFOFFF
    rules: ["#6A"]
  - says: Train 2 leaves TTD 20 unheard, and is taken to be on 31
    do:
      - {action: set-routes, train: 2, to: 4200 m}
      - {action: report, train: 2}
      - {action: cut-radio, train: 2}
      - {action: run, train: 2, to: 3200 m}
    states: FFFFFOFF
    rules: ["#6A", "#2A"]
