# After scenario 1 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_1
title: Normal running with integrity confirmed by a device
purpose: >-
  A VSS is released by a confirmed rear end or by a free TTD, and reports without integrity information do no harm.
requirements: [16E042 3.3.3, 16E042 3.6.1]
catches: [rbc-ignores-integrity]
scenario: {base: annex-a}
history:
  - says: The train has entered, passed the shadow check and occupies 11
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 1300 m}
    states: OFFFFFFF
    rules: ["#3A"]
  - says: It runs on to 12 without integrity information, so 11 stays occupied
    do:
      - {action: set-integrity, train: 1, status: unknown}
      - {action: run, train: 1, to: 1700 m}
    states: OOFFFFFF
    rules: ["#2A"]
  - says: A confirmation releases 11
    do:
      - {action: set-integrity, train: 1, status: confirmed}
      - {action: report, train: 1}
    states: FOFFFFFF
    rules: ["#6A"]
  - says: On 21, again without information, it is the free TTD that releases 12
    do:
      - {action: set-integrity, train: 1, status: unknown}
      - {action: run, train: 1, to: 2100 m}
    states: FFOFFFFF
    rules: ["#2A", "#6A"]
  - says: A confirmation changes nothing
    do:
      - {action: set-integrity, train: 1, status: confirmed}
      - {action: report, train: 1}
    states: FFOFFFFF
  - says: It runs on to 22 without information
    do:
      - {action: set-integrity, train: 1, status: unknown}
      - {action: run, train: 1, to: 2500 m}
    states: FFOOFFFF
    rules: ["#2A"]
  - says: A confirmation on 23 releases 21 and 22
    do:
      - {action: run, train: 1, to: 2900 m}
      - {action: set-integrity, train: 1, status: confirmed}
      - {action: report, train: 1}
    states: FFFFOFFF
    rules: ["#2A", "#6A"]
  - says: It runs on to 31
    do: [{action: run, train: 1, to: 3300 m}]
    states: FFFFFOFF
    rules: ["#2A", "#6A"]
