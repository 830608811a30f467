format: atolab-case
version: 1
id: HTD_no_integrity
title: Integrity confirmed by the driver
purpose: It counts as no information, so nothing is released behind the train but by a free TTD.
requirements: [16E042 3.7.1.1, 21E087 3.4.2.1.2]
catches: [rbc-trusts-driver]
scenario: {base: annex-a}
history:
  - says: The train enters, and no shadow check can succeed
    do:
      - {action: appear, train: 1, at: 900 m}
      - {action: set-integrity, train: 1, status: by-driver}
      - {action: start-mission, train: 1}
      - {action: set-routes, train: 1, to: 4200 m}
      - {action: run, train: 1, to: 1300 m}
    states: AFFFFFFF
  - says: What it leaves is unknown
    do: [{action: run, train: 1, to: 1700 m}]
    states: UAFFFFFF
    rules: ["#10A"]
  - says: The free TTD releases both VSS together
    do: [{action: run, train: 1, to: 2100 m}]
    states: FFAFFFFF
    rules: ["#4A"]
