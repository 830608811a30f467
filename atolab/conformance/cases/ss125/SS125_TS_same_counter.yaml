format: atolab-case
version: 1
id: SS125_TS_same_counter
title: The ATO-TS ignores a packet whose counter has not changed
purpose: A status report comes twice. It is acknowledged once, and the session goes on.
requirements: [10.1.7.1, 10.1.7.2 c]
catches: [ts-ignores-counter, ts-no-acknowledgement]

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

steps:
  - id: report
    says: The train reports, and says the same again
    tests: bench
    see: ss126/status-report
    where: {M_ATO_State: AV}
    within: 20 s
  - id: acknowledged
    says: The ATO-TS acknowledges the report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: {as: report.N_Packet_Counter}}
    within: 10 s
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
  - says: The ATO-TS acknowledges the copy
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: {as: report.N_Packet_Counter}}
    after: acknowledged
  - says: The ATO-TS ends the session because of it
    tests: ato-ts
    see: ss126/session-termination-request
