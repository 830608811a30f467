# After scenario 4 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_4
title: Start and end of mission
purpose: >-
  A train starts as ambiguous, becomes occupied at the first TTD border, and leaves unknown VSS when it ends its mission.
requirements: [16E042 4.2.1, 16E042 4.5.1.2]
catches: [rbc-ignores-end-of-mission]
scenario: {base: annex-a}
history:
  - says: A train stands on 11 with its desk closed
    do: [{action: appear, train: 1, at: 1300 m}]
    states: UUFFFFFF
  - says: It starts its mission
    do: [{action: start-mission, train: 1}]
    states: AUFFFFFF
    rules: ["#5A"]
  - says: It runs on to 12 on sight
    do:
      - {action: set-routes, train: 1, to: 2600 m}
      - {action: run, train: 1, to: 1700 m}
    states: UAFFFFFF
    rules: ["#5A", "#10A"]
  - says: It passes the shadow check on its way to 21
    do:
      - {action: run, train: 1, to: 2100 m, until: 1850 m}
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 2100 m, until: 1970 m}
      - {action: restore-radio, train: 1}
      - {action: run, train: 1, to: 2100 m}
    states: FFOFFFFF
    rules: ["#3A", "#4A", "#9A", "#11A"]
  - says: It runs on to 22
    do: [{action: run, train: 1, to: 2500 m}]
    states: FFFOFFFF
    rules: ["#2A", "#6A"]
  - says: Its driver is about to end the mission
    do: [{action: wait, duration: 10 s}]
    states: FFFOFFFF
  - says: The RBC hears of the end of mission
    do: [{action: end-mission, train: 1}]
    states: FFFUFFFF
    rules: ["#7A"]
  - says: The disconnect timer of 22 expires
    do: [{action: wait, duration: 300 s}]
    states: FFUUUFFF
    rules: ["#1C"]
