format: atolab-case
version: 1
id: UC_01_1_10_1
title: Start a journey
purpose: An ATO-OB that the driver energises gets its train data and its profiles, and is ready at the departure time.
catches: [ts-no-segment-profiles, etcs-train-data-not-valid]

scenario:
  base: branch
  trains: [{number: 12, preparation: 60 s, ato_on: false}]
  events:
    - when: {time: 07:59:05}
      do: {action: switch-ato, train: 12, on: true}
until: 08:00:10

steps:
  - id: energised
    says: The driver energises the ATO-OB
    tests: bench
    see: scenario/action
    where: {action: switch-ato}
    within: 10 s
  - says: After any self-test, it tells ETCS whether it needs data of its own (9.3.1.3)
    tests: ato-ob
    see: ss130/data-entry-need
    within: 30 s
  - says: ETCS gives it valid train data and the running number
    tests: etcs-ob
    see: ss130/static
    where: {Q_TRAIN_DATA_VALID: 1, Q_OPERATIONAL_DATA_VALID: 1, L_TRAIN: 60 m}
    within: 10 s
  - says: It calls the ATO-TS
    tests: ato-ob
    see: ss126/handshake-request
    after: energised
    within: 45 s
  - says: The ATO-TS accepts
    tests: ato-ts
    see: ss126/handshake-acknowledgement
    within: 5 s
  - says: The ATO-OB asks for its journey
    tests: ato-ob
    see: ss126/journey-profile-request
    within: 5 s
  - says: The ATO-TS sends the timetable that the TMS holds
    tests: ato-ts
    see: ss126/journey-profile
    where: {Q_JP_Status: valid}
    within: 5 s
  - says: The ATO-OB asks for the segments
    tests: ato-ob
    see: ss126/segment-profile-request
    within: 5 s
  - says: The ATO-TS describes them
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {Q_SP_Status: valid}}
    within: 5 s
  - says: The ATO-OB has planned its run, and expects to be on time at the next stop
    tests: ato-ob
    see: ss126/status-report
    where: {estimates: {station: Birch, arrival: {min: 08:01:25, max: 08:01:45}}}
    within: 70 s
  - says: At the departure time the driver is shown that it is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready, clock: {min: 07:59:59}}
    after: energised
    within: 62 s

never:
  - says: The ATO-OB speaks before it is energised
    tests: bench
    see: ss139/command
    before: energised
  - says: It is ready before the departure time
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: [ready, engaged], clock: {max: 07:59:59}}
