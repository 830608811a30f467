format: atolab-case
version: 1
id: UC_01_1_8_2
title: The train reports each category of adhesion
purpose: >-
  The friction falls through all six bands. The train names each, and the status reports carry it to the trackside.
requirements: [R_01_1_8_1, R_01_1_8_2, R_01_1_8_3, R_01_1_8_4, R_01_1_8_5]
needs: [adhesion-categories]
catches: [ob-adhesion-off-by-one]

scenario:
  base: adhesion
  timetable: {rules: {extensions: [adhesion-categories]}}
  train_types: {unit: {extensions: [adhesion-categories]}}
  network: {speed_limits: [{start: 0 m, speed: 40 km/h}]}
  events:
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 300 m, end: 360 m, friction: 0.12}
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 360 m, end: 420 m, friction: 0.09}
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 420 m, end: 480 m, friction: 0.06}
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 480 m, end: 540 m, friction: 0.04}
    - when: {time: 07:59:50}
      do: {action: set-friction, start: 540 m, end: 600 m, friction: 0.02}
until: 08:00:55

steps:
  - says: On dry rail the ATO-OB reports that category
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry}
    while: {ss139/adhesion: {M_RST_Adhesion: dry}}
    within: 30 s
  - says: From 300 m the train measures dry medium adhesion
    tests: bench
    see: ss139/adhesion
    where: {M_RST_Adhesion: dry-medium}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The ATO-OB reports it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry-medium, position: {at: {min: 290 m, max: 350 m}}}
    within: 3 s
  - says: From 360 m the train measures dry low adhesion
    tests: bench
    see: ss139/adhesion
    where: {M_RST_Adhesion: dry-low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The ATO-OB reports it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry-low, position: {at: {min: 350 m, max: 410 m}}}
    within: 3 s
  - says: From 420 m the train measures low adhesion
    tests: bench
    see: ss139/adhesion
    where: {M_RST_Adhesion: low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The ATO-OB reports it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: low, position: {at: {min: 410 m, max: 470 m}}}
    within: 3 s
  - says: From 480 m the train measures very low adhesion
    tests: bench
    see: ss139/adhesion
    where: {M_RST_Adhesion: very-low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The ATO-OB reports it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: very-low, position: {at: {min: 470 m, max: 530 m}}}
    within: 3 s
  - says: From 540 m the train measures extremely low adhesion
    tests: bench
    see: ss139/adhesion
    where: {M_RST_Adhesion: extremely-low}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The ATO-OB reports it, and where
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: extremely-low, position: {at: {min: 530 m, max: 590 m}}}
    within: 3 s
  - says: Beyond 600 m it reports dry rail again
    tests: ato-ob
    see: ss126/status-report
    where: {Q_Measured_Adhesion: dry, position: {at: {min: 590 m, max: 650 m}}}
    within: 20 s
