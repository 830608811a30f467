format: atolab-case
version: 1
id: UC_01_1_10_13
title: Depart with manual doors
purpose: >-
  Outside mode AD the ATO may not close the doors. It asks the driver to, and offers to leave once they are locked.
catches: [ob-no-request-to-close, ob-ignores-open-doors]

scenario:
  base: branch
  trains: [{number: 12, preparation: 30 s}]
until: 08:00:10

steps:
  - id: open
    says: The train stands at its first stop with open doors
    tests: bench
    see: train/doors
    where: {state: open, side: right}
    within: 10 s
  - says: When only the doors' 4 s are left, the driver is asked to close them (8.2.4.4)
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DOORINFO: request-close, clock: {min: 07:59:54, max: 07:59:58}}
    while: {ss130/dynamic: {M_MODE: FS}}
    within: 30 s
  - id: locked
    says: The driver closes them, and the train reports them locked
    tests: bench
    see: ss139/fast-status
    where: {Q_RST_DoorStat: {has: right-closed-and-locked}}
    within: 8 s
  - says: The driver is told so
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DOORINFO: closed}
    within: 1 s
  - says: The ATO is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    after: locked
    within: 4 s
  - says: The driver selects ATO Engage
    tests: bench
    see: train/driver
    where: {input: ato-engage}
    within: 2 s
  - says: The train leaves automatically
    tests: ato-ob
    see: train/moving
    while: {ss139/command: {M_ATO_State: EG}, ss130/dynamic: {M_MODE: AD}}
    within: 5 s

never:
  - says: The ATO closes the doors itself (7.2.2.6 b)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_DoorRCl: 1}
    before: locked
  - says: The ATO is ready with open doors (9.1.2.1 e)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [RE, EG]}
    after: open
    before: locked
