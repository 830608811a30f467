format: atolab-case
version: 1
id: UC_01_1_8_5
title: The TMS builds an adhesion area from two trains' measurements
purpose: >-
  Two trains measure very low adhesion on the same stretch. The train after them is told its category, and does not
  slip.
requirements: [R_01_1_8_1, R_01_1_8_2, R_01_1_8_3, R_01_1_8_4, R_01_1_8_5, R_01_1_8_6]
needs: [adhesion-categories]
catches: [ts-ignores-measured-adhesion]

scenario:
  base: adhesion-three-trains
  timetable: {rules: {extensions: [adhesion-categories]}}
  train_types: {unit: {extensions: [adhesion-categories]}}
  events:
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 270 m, end: 450 m, friction: 0.035}
until: 08:04:50

steps:
  - says: The first train reports very low adhesion
    tests: ato-ob
    train: 12
    see: ss126/status-report
    where: {Q_Measured_Adhesion: very-low, position: {at: {min: 250 m, max: 300 m}}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 150 s
  - says: Further on it reports dry rail
    tests: ato-ob
    train: 12
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry, position: {at: {min: 440 m, max: 500 m}}}
    within: 60 s
  - id: second
    says: The second train reports very low adhesion
    tests: ato-ob
    train: 14
    see: ss126/status-report
    where: {Q_Measured_Adhesion: very-low, position: {at: {min: 250 m, max: 300 m}}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 150 s
  - says: Further on it reports dry rail
    tests: ato-ob
    train: 14
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry, position: {at: {min: 440 m, max: 500 m}}}
    within: 60 s
  - says: The third train's journey profile has the stretch with that category
    tests: ato-ts
    train: 16
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: very-low
          start: {min: 200 m, max: 260 m}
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
  - says: One train's word makes an area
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
