format: atolab-case
version: 1
id: HTD_splitting
title: Both parts of a split train go on
purpose: >-
  The rear part starts on sight although it stands near a marker, as nothing shows that the front part has left whole.
requirements: [16E042 3.2.1.4, 16E042 4.5.1.2, 21E087 4.2.12.4.1]
catches: [rbc-omits-on-sight]
scenario: {base: annex-a}
history:
  - says: A train of two units is split on 12
    do:
      - {action: appear, train: 1, at: 900 m, length: 200 m}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 1800 m}
      - {action: run, train: 1, to: 1750 m}
      - {action: split, train: 1, keeps: 100 m, leaves: 2}
      - {action: enter-length, train: 1}
    states: FAFFFFFF
    rules: ["#8A"]
  - says: The rear part starts a mission, and gets no authority while the front part is there
    do: [{action: start-mission, train: 2}]
    states: FAFFFFFF
    modes: {1: FS, 2: SB}
  - says: The front part leaves, and cannot pass a shadow check before the next TTD border
    do:
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 2900 m}
    states: FAUUAFFF
    modes: {1: FS, 2: OS}
  - says: It passes that check, and TTD 20 becomes free
    do: [{action: run, train: 1, to: 3300 m}]
    states: FAFFFOFF
  - says: The rear part follows, and passes its own
    do:
      - {action: set-routes, train: 2, to: 3000 m}
      - {action: run, train: 2, to: 2100 m}
    states: FFOFFOFF
    modes: {2: FS}
