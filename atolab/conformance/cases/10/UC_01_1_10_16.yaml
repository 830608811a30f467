format: atolab-case
version: 1
id: UC_01_1_10_16
title: Stop skipped by the driver
purpose: A stop that the driver skips is reported to the trackside, and passed without stopping.
catches: [ob-ignores-skip-request, ob-wrong-skip-indicator]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 500 m}
      do: {action: press, train: 12, button: skip-stop}
until: 08:01:50

steps:
  - says: The ATO offers to skip the next stop (8.2.5.3)
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: engaged, Q_SKIPSTP: inactive}
    within: 40 s
  - id: skipped
    says: The driver asks for that
    tests: bench
    see: train/driver
    where: {input: skip-stop}
    within: 50 s
  - says: ETCS passes the request on
    tests: etcs-ob
    see: ss130/driver-inputs
    where: {N_SKIPSTPREQ_SELECTION: 1}
    within: 1 s
  - says: The driver is shown who skips the stop (8.2.5.1)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_SKIPSTP: by-driver}
    within: 2 s
  - says: The ATO-TS is told (7.3.1.9)
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: next-stop-skipped}}
    after: skipped
    within: 4 s
  - says: The train runs past the mark, engaged
    tests: ato-ob
    see: train/motion
    where: {position: {min: 1405 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 80 s
  - says: The request is gone for the stop after it (7.3.1.7 a)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_SKIPSTP: inactive, X_TEXT_STP: Cedar}
    within: 2 s

never:
  - says: The train stops
    tests: ato-ob
    see: train/standstill
    after: skipped
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
