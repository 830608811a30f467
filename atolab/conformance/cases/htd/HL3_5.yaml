# After scenario 5 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_5
title: Integrity lost
purpose: What a broken train leaves stays unknown, and its front part is occupied again after the shadow check.
requirements: [16E042 3.8.3, 16E042 4.3.1, 16E042 4.5.1.4]
catches: [rbc-ignores-integrity-loss]
scenario: {base: annex-a}
history:
  - says: A train of two units is on 12
    do:
      - {action: appear, train: 1, at: 900 m, length: 200 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 1700 m}
    states: FOFFFFFF
  - says: It breaks, and reports the loss
    do:
      - {action: split, train: 1, keeps: 100 m, leaves: 2}
      - {action: set-integrity, train: 1, status: lost}
      - {action: report, train: 1}
    states: FAFFFFFF
    rules: ["#8A"]
  - says: The front part stops on 21
    do: [{action: run, train: 1, to: 2100 m}]
    states: FUAFFFFF
    rules: ["#3A", "#10A"]
  - says: The integrity loss timer expires; the front part confirms a new length and runs on to 22
    do:
      - {action: wait, duration: 300 s}
      - {action: enter-length, train: 1}
      - {action: set-integrity, train: 1, status: confirmed}
      - {action: run, train: 1, to: 2500 m}
    states: UUUAFFFF
    rules: ["#1E", "#3A", "#10A"]
  - says: It runs on to 23
    do: [{action: run, train: 1, to: 2900 m}]
    states: UUUUAFFF
    rules: ["#3A", "#10A"]
  - says: Its front is on 31 and its rear on 23
    do:
      - {action: run, train: 1, to: 3350 m, until: 3030 m}
      - {action: report, train: 1}
    states: UUUUAAFF
    rules: ["#3A"]
  - says: It reports that it has left 23, before the TTD shows it
    do:
      - {action: run, train: 1, to: 3350 m, until: 3108 m}
      - {action: report, train: 1}
    states: UUUUUAFF
    rules: ["#10A"]
  - says: TTD 20 becomes free within shadow timer B
    do: [{action: wait, duration: 2 s}]
    states: UUFFFOFF
    rules: ["#4A", "#11B"]
