format: atolab-case
version: 1
id: UC_01_1_8_6
title: An adhesion area is lengthened and shortened
purpose: >-
  Weather reports move both ends of an area. Once it reaches the stop, the train must brake gently to meet its mark.
requirements: [R_01_1_8_6, SUBSET-125 7.5.1.5]
catches: [ts-keeps-first-adhesion-area, ob-ignores-adhesion-area]

scenario:
  base: adhesion
  events:
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 530 m, end: 900 m, friction: 0.035}
    - when: {time: 07:59:50}
      do: {action: report-weather, start: 400 m, end: 550 m, category: very-low}
    - when: {train: 12, passes: 205 m}
      do: {action: report-weather, start: 400 m, end: 900 m, category: very-low}
    - when: {train: 12, passes: 240 m}
      do: {action: report-weather, start: 400 m, end: 500 m, category: dry}
until: 08:01:30

steps:
  - says: The journey profile has an area from 400 m to 550 m
    tests: ato-ts
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: very-low
          start: {min: 399 m, max: 401 m}
          end: {min: 549 m, max: 551 m}
    within: 20 s
  - says: The weather service extends it to 900 m
    tests: bench
    see: scenario/action
    where: {action: report-weather, category: very-low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The ATO-TS sends the longer area
    tests: ato-ts
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: very-low
          start: {min: 399 m, max: 401 m}
          end: {min: 899 m, max: 901 m}
    within: 10 s
  - says: The weather service reports dry rail up to 500 m
    tests: bench
    see: scenario/action
    where: {action: report-weather, category: dry}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The ATO-TS sends the shorter area
    tests: ato-ts
    see: ss126/journey-profile
    where:
      segments:
        constraints:
          Q_TC_Type: low-adhesion
          Q_Adhesion_Category: very-low
          start: {min: 499 m, max: 501 m}
          end: {min: 899 m, max: 901 m}
    within: 10 s
  - says: The train stops at its mark
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 120 s

never:
  - says: The wheels slip or slide
    tests: ato-ob
    see: ss139/fast-status
    where: {M_RST_SlipSlide: {min: 1}}
