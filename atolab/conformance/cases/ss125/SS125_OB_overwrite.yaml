format: atolab-case
version: 1
id: SS125_OB_overwrite
title: The ATO-OB acknowledges and uses an overwrite
purpose: The whole journey is replaced by one that holds the train.
requirements: [10.1.7.19 e, 10.1.7.26 f]
catches: [ob-no-acknowledgement, ob-acknowledges-own-counter]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: hold, train: 12, station: Ash}
until: 08:00:18

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    where: {Q_JP_Status: update}
    set: {Q_JP_Status: overwrite}

steps:
  - id: overwrite
    says: The ATO-TS overwrites the journey
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: overwrite}
    within: 20 s
  - says: The ATO-OB acknowledges it by its time and counter
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    where:
      T_JP_Reference_Timestamp_Date: {as: overwrite.T_Timestamp_Date}
      T_JP_Reference_Timestamp_Seconds: {as: overwrite.T_Timestamp_Seconds}
      N_JP_Reference_Packet_Counter: {as: overwrite.N_Packet_Counter}
    within: 5 s
  - says: It shows the hold
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: train-hold}
    after: overwrite
    within: 5 s
