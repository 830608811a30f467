# After scenario 7 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_7
title: Connection lost and regained, with release of VSS
purpose: A train that comes back whole, with a free VSS behind it, is occupied at once.
requirements: [16E042 3.9.2]
catches: [rbc-ignores-integrity]
scenario: {base: annex-a}
history:
  - says: The train is on 21, with an authority to the end of 32
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 3800 m}
      - {action: run, train: 1, to: 2100 m}
    states: FFOFFFFF
  - says: It runs on to 22
    do: [{action: run, train: 1, to: 2500 m}]
    states: FFFOFFFF
    rules: ["#2A", "#6A"]
  - says: Its radio fails
    do: [{action: cut-radio, train: 1}]
    states: FFFOFFFF
  - says: It runs on to 23, and its mute timer expires
    do:
      - {action: run, train: 1, to: 2900 m}
      - {action: wait, duration: 10 s}
    states: FFFUUFFF
    rules: ["#7A", "#1B"]
  - says: Its front enters TTD 30
    do: [{action: run, train: 1, to: 3050 m}]
    states: FFFUUUUF
    rules: ["#1B"]
  - says: It reconnects on 23 and 31
    do: [{action: restore-radio, train: 1}]
    states: FFFFOOFF
    rules: ["#12A", "#6A", "#4B"]
  - says: It leaves 23
    do: [{action: run, train: 1, to: 3300 m}]
    states: FFFFFOFF
    rules: ["#6A"]
  - says: It runs on to 32
    do: [{action: run, train: 1, to: 3700 m}]
    states: FFFFFFOF
    rules: ["#2A", "#6A"]
