format: atolab-case
version: 1
id: UC_01_1_10_19
title: Powerless section
purpose: The ATO asks for no traction in a powerless section, stays engaged, and pulls again after it.
catches: [ob-ignores-powerless-section, ts-omits-powerless-section]

scenario:
  base: branch
  network:
    current_limits: [{start: 260 m, end: 300 m, current: 0 A}]  # where any train would still gather speed
until: 08:00:35

steps:
  - says: The ATO-TS describes the section
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {current_changes: {M_CURRENT: 0 A}}}
    within: 25 s
  - id: opened
    says: Before it, the driver opens the main switch
    tests: bench
    see: train/driver
    where: {input: open-main-switch}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 45 s
  - says: The driver closes it once the train has left the section
    tests: bench
    see: train/driver
    where: {input: close-main-switch}
    while: {train/motion: {position: {min: 350 m}}}
    within: 20 s
  - says: The ATO asks for traction again
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG, M_ATO_RTBRq: {min: 1}}
    within: 5 s
  - says: The train gathers speed
    tests: ato-ob
    see: train/motion
    where: {acceleration: {min: 0.1 m/s^2}}
    within: 5 s

never:
  - says: The ATO asks for traction in the section (7.1.5.2 b)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_RTBRq: {min: 1}}
    while: {train/motion: {position: {min: 260 m, max: 295 m}}}
  - says: The ATO leaves the state EG
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: EG}}
    after: opened
