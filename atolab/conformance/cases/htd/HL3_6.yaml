# After scenario 6 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_6
title: Connection lost and regained
purpose: Unknown follows a mute train along its authority and beyond it, and the train comes back as ambiguous.
requirements: [16E042 3.9, 16E042 4.2.1]
catches: [rbc-ignores-speed]
scenario: {base: annex-a}
history:
  - says: The train is on 12, with an authority to the end of 22
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 2600 m}
      - {action: run, train: 1, to: 1700 m}
    states: FOFFFFFF
  - says: Its radio fails
    do:
      - {action: cut-radio, train: 1}
      - {action: wait, duration: 10 s}
    states: FOFFFFFF
  - says: Its mute timer expires
    do: [{action: wait, duration: 20 s}]
    states: FUFFFFFF
    rules: ["#7A"]
  - says: It runs on to 21
    do: [{action: run, train: 1, to: 2100 m}]
    states: FFUUFFFF
    rules: ["#1B", "#4A"]
  - says: It runs on to 22, and the disconnect timers expire
    do:
      - {action: run, train: 1, to: 2500 m}
      - {action: wait, duration: 260 s}
    states: FFUUUFFF
    rules: ["#1C"]
  - says: It reconnects, with no free VSS behind it on an occupied TTD
    do: [{action: restore-radio, train: 1}]
    states: FFUAUFFF
    rules: ["#5A"]
  - says: It runs on to 23 on sight
    do:
      - {action: set-routes, train: 1, to: 3000 m}
      - {action: run, train: 1, to: 2900 m}
    states: FFUUAFFF
    rules: ["#5A", "#10A"]
  - says: It passes the shadow check on its way to 31
    do:
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 3300 m, until: 3050 m}
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 3300 m, until: 3170 m}
      - {action: restore-radio, train: 1}
      - {action: run, train: 1, to: 3300 m}
    states: FFFFFOFF
    rules: ["#3A", "#4A", "#9A", "#11A"]
