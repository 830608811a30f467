format: atolab-case
version: 1
id: SS125_TS_old_timestamp
title: The ATO-TS ignores a packet with an older timestamp
purpose: >-
  Between two sound status reports comes one with an older timestamp. It gets no acknowledgement, and the session goes
  on.
requirements: [10.1.7.1, 10.1.7.2 b]
catches: [ts-ignores-date]

scenario:
  base: protocol
  events:
    # The ATO-TS need not ask for cyclic reports, so something must cause one.
    - when: {time: 08:00:15}
      do: {action: pull-emergency-brake, train: 12}
until: 08:00:25

interference:
  - sender: ato-ob
    packet: ss126/status-report
    where: {M_ATO_State: AV}
    times: 1
    original: kept
    set: {N_Packet_Counter: 200, T_Timestamp_Date: {add: -1}}

steps:
  - id: invalid
    says: An invalid report is slipped in
    tests: bench
    see: scenario/interference
    within: 20 s
  - id: sound
    says: The train reports a change of state
    tests: bench
    see: ss126/status-report
    where: {M_ATO_State: NA, clock: {min: 08:00:15}}
    within: 20 s
  - says: The ATO-TS acknowledges that
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: {as: sound.N_Packet_Counter}}
    within: 10 s

never:
  - says: The ATO-TS acknowledges the invalid report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: 200}
    after: invalid
    before: sound
  - says: The ATO-TS ends the session because of it
    tests: ato-ts
    see: ss126/session-termination-request
