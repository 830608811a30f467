format: atolab-case
version: 1
id: UC_01_1_8_4
title: The TMS builds a slippery area from two drivers' reports
purpose: Two drivers call the same stretch slippery. The train after them is told, and gets through without slipping.
requirements: [R_01_1_8_6]
catches: [ts-ignores-slippery-reports, ob-omits-slippery-rail]

scenario:
  base: adhesion-three-trains
  events:
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 260 m, end: 450 m, friction: 0.06}
    - when: {train: 12, passes: 230 m}
      do: {action: press, train: 12, button: slippery-rail}
    - when: {train: 12, passes: 460 m}
      do: {action: press, train: 12, button: non-slippery-rail}
    - when: {train: 14, passes: 230 m}
      do: {action: press, train: 14, button: slippery-rail}
    - when: {train: 14, passes: 460 m}
      do: {action: press, train: 14, button: non-slippery-rail}
until: 08:05

steps:
  - says: The first driver selects slippery rail
    tests: bench
    train: 12
    see: train/driver
    where: {input: slippery-rail}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 150 s
  - says: The ATO-OB reports low adhesion
    tests: ato-ob
    train: 12
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: low-adhesion}}
    within: 3 s
  - says: Further on it no longer does
    tests: ato-ob
    train: 12
    see: ss126/status-report
    where: {Q_STR_Indicators: {lacks: low-adhesion}, position: {at: {min: 440 m, max: 510 m}}}
    within: 40 s
  - says: The second driver selects slippery rail
    tests: bench
    train: 14
    see: train/driver
    where: {input: slippery-rail}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 150 s
  - id: second
    says: The ATO-OB reports low adhesion
    tests: ato-ob
    train: 14
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: low-adhesion}}
    within: 3 s
  - says: Further on it no longer does
    tests: ato-ob
    train: 14
    see: ss126/status-report
    where: {Q_STR_Indicators: {lacks: low-adhesion}, position: {at: {min: 440 m, max: 510 m}}}
    within: 40 s
  - says: The third train's journey profile has the stretch as an area of low adhesion
    tests: ato-ts
    train: 16
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: low
          start: {min: 200 m, max: 240 m}  # where the drivers spoke, before any wheel slipped
          end: {min: 440 m, max: 510 m}
    within: 150 s
  - says: The third train drives through it automatically
    tests: ato-ob
    train: 16
    see: train/motion
    where: {position: {min: 480 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 90 s

never:
  - says: One driver's word makes an area
    tests: tms
    train: 14
    see: ss126/journey-profile
    where: {segments: {constraints: {Q_TC_Type: low-adhesion}}}
    before: second
  - says: The third train slips
    tests: ato-ob
    train: 16
    see: ss139/fast-status
    where: {M_RST_SlipSlide: {min: 1}}
