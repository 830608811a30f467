format: atolab-case
version: 1
id: SS125_OB_same_counter
title: The ATO-OB ignores a packet whose counter has not changed
purpose: An update is followed by a second with the same counter, which holds the train. It must have no effect.
requirements: [10.1.7.1, 10.1.7.2 c]
catches: [ob-ignores-counter]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: hold, train: 12, station: Birch}
until: 08:00:20

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    where: {Q_JP_Status: update}
    times: 1
    original: kept
    delay: 2 s
    set: {segments: {timing_points: {Q_Train_Hold: 1}}}

steps:
  - id: update
    says: The ATO-TS sends an update
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: update}
    within: 20 s
  - id: acknowledged
    says: The ATO-OB acknowledges it
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    where: {N_JP_Reference_Packet_Counter: {as: update.N_Packet_Counter}}
    within: 5 s
  - id: invalid
    says: A second update comes with the same counter
    tests: bench
    see: ss126/journey-profile
    where: {N_Packet_Counter: {as: update.N_Packet_Counter}}
    after: update
    within: 3 s
  - says: The ATO-OB goes on counting the dwell time down
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: remaining-time}
    within: 1 s
    lasts: 4 s

never:
  - says: The ATO-OB acknowledges the invalid packet
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    after: acknowledged
  - says: The ATO-OB calls afresh because of it
    tests: ato-ob
    see: ss126/handshake-request
    after: invalid
  - says: The ATO-OB ends the session because of it
    tests: ato-ob
    see: ss126/session-termination
