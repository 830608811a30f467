# After scenario 2 of annex A of EUG 16E042 1C. The states are model-labelled from its text.
format: atolab-case
version: 1
id: HL3_2
title: Splitting
purpose: After a change of length the train is ambiguous until the shadow check shows that nothing follows it.
requirements: [16E042 3.5.1.3, 16E042 4.3.1, 16E042 4.5.1.4]
catches: [rbc-ignores-speed]
scenario: {base: annex-a}
history:
  - says: A train of two units stands on 12
    do:
      - {action: appear, train: 1, at: 900 m, length: 200 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 1800 m}
      - {action: run, train: 1, to: 1700 m}
    states: FOFFFFFF
  - says: It is split, and the front unit reports its new length
    do:
      - {action: split, train: 1, keeps: 100 m, leaves: 2}
      - {action: enter-length, train: 1}
    states: FAFFFFFF
    rules: ["#8A"]
  - says: The front unit runs on to 21
    do:
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 2100 m}
    states: FUAFFFFF
    rules: ["#3A", "#10A"]
  - says: It runs on to 22
    do: [{action: run, train: 1, to: 2500 m}]
    states: FUUAFFFF
    rules: ["#3A", "#10A"]
  - says: It runs on to 23, and the integrity loss timer of 12 expires
    do:
      - {action: run, train: 1, to: 2900 m}
      - {action: wait, duration: 240 s}
    states: UUUUAFFF
    rules: ["#3A", "#10A", "#1E"]
  - says: Its front is on 31 and its rear on 23
    do:
      - {action: run, train: 1, to: 3350 m, until: 3030 m}
      - {action: report, train: 1}
    states: UUUUAAFF
    rules: ["#3A"]
  - says: TTD 20 becomes free before the next report
    do:
      - {action: cut-radio, train: 1}
      - {action: run, train: 1, to: 3350 m, until: 3170 m}
    states: UUFFFAFF
    rules: ["#4A", "#9A"]
  - says: That report comes within shadow timer A
    do: [{action: restore-radio, train: 1}]
    states: UUFFFOFF
    rules: ["#11A"]
