format: atolab-case
version: 1
id: SS125_OB_unknown_number
title: The ATO-OB ignores a packet with an unknown number
purpose: An order to hold the train comes with an unknown number. It must have no effect, and its sound repetition must.
requirements: [10.1.7.1, 10.1.7.2 a]
catches: [ob-masks-packet-number]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: hold, train: 12, station: Ash}
until: 08:00:25

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    where: {Q_JP_Status: update}
    times: 1
    overwrite: {0: 132}

steps:
  - id: journey
    says: The train has its journey
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: valid}
    within: 15 s
  - id: invalid
    says: The update with the hold is given an unknown number
    tests: bench
    see: scenario/interference
    within: 15 s
  - id: sound
    says: The ATO-TS repeats it as it should be
    tests: bench
    see: ss126/journey-profile
    where:
      Q_JP_Status: update
    within: 6 s
  - says: The ATO-OB acknowledges the repetition
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    where: {N_JP_Reference_Packet_Counter: {as: sound.N_Packet_Counter}}
    within: 5 s
  - says: It shows the hold
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: train-hold}
    after: sound
    within: 5 s

never:
  - says: The ATO-OB acknowledges the invalid packet
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    after: invalid
    before: sound
  - says: The ATO-OB acts on the invalid packet
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: train-hold}
    after: invalid
    before: sound
  - says: The ATO-OB calls afresh because of it
    tests: ato-ob
    see: ss126/handshake-request
    after: invalid
  - says: The ATO-OB ends the session because of it
    tests: ato-ob
    see: ss126/session-termination
