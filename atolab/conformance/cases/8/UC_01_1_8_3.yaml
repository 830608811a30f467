format: atolab-case
version: 1
id: UC_01_1_8_3
title: A weather report becomes an adhesion area
purpose: >-
  The rail before Birch is so slippery that a train which brakes as usual slides past. The warned one stops at its
  mark.
requirements: [R_01_1_8_6, SUBSET-125 7.5.1.4, SUBSET-125 7.5.1.5]
catches: [ob-ignores-adhesion-area, ts-omits-adhesion-area]

scenario:
  base: adhesion
  events:
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 530 m, end: 900 m, friction: 0.035}
    - when: {train: 12, passes: 205 m}
      do: {action: report-weather, start: 500 m, end: 900 m, category: very-low}
until: 08:01:30

steps:
  - says: The weather service reports very low adhesion from 500 m to 900 m
    tests: bench
    see: scenario/action
    where: {action: report-weather, category: very-low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The ATO-TS sends a journey profile with that area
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
