format: atolab-case
version: 1
id: UC_01_1_10_12
title: Depart with automatic doors
purpose: As the dwell ends the ATO closes the doors, and once they are locked it offers to leave, on time.
catches: [ob-never-closes-doors, ob-ignores-departure-time]

scenario:
  base: branch
until: 08:02:10

steps:
  - says: The train stands at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    within: 130 s
  - id: open
    says: Its doors are open, and the ATO is not engaged
    tests: ato-ob
    see: train/doors
    where: {state: open}
    while: {ss139/command: {M_ATO_State: AV}}
    within: 10 s
  - id: closing
    says: When only the doors' 4 s are left, the ATO commands them to close (7.2.2.6)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_DoorLCl: 1, clock: {min: 08:01:54, max: 08:01:58}}
    within: 35 s
  - says: The driver is told that they are closing
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DOORINFO: closing-by-ato}
    within: 1 s
  - id: locked
    says: The train reports them closed and locked
    tests: bench
    see: ss139/fast-status
    where: {Q_RST_DoorStat: {has: left-closed-and-locked}}
    within: 6 s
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
  - id: selected
    says: The driver selects ATO Engage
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
  - says: The ATO is ready with open doors (9.1.2.1 e)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: [RE, EG]}
    after: open
    before: locked
  - says: The train leaves without the driver's word
    tests: ato-ob
    see: train/moving
    after: open
    before: selected
