format: atolab-case
version: 1
id: SS125_TS_new_session
title: The ATO-TS takes a train back that has lost its session
purpose: A status report is lost, so the train times out and calls again without having terminated.
requirements: [10.1.3.3, 10.1.5.2, 10.1.7.26 e]
catches: [ts-refuses-second-handshake]

scenario: {base: protocol}
until: 08:00:45

interference:
  - sender: ato-ob
    packet: ss126/status-report
    where: {M_ATO_State: AV}
    times: 1
    drop: true

steps:
  - says: A report is lost
    tests: bench
    see: scenario/interference
    within: 15 s
  - says: The train calls again
    tests: bench
    see: ss126/handshake-request
    within: 35 s
  - says: The ATO-TS acknowledges the handshake
    tests: ato-ts
    see: ss126/handshake-acknowledgement
    within: 10 s
  - id: report
    says: The train reports
    tests: bench
    see: ss126/status-report
    within: 5 s
  - says: The ATO-TS acknowledges the report
    tests: ato-ts
    see: ss126/status-report-acknowledgement
    where: {N_STR_Reference_Packet_Counter: {as: report.N_Packet_Counter}}
    within: 10 s
