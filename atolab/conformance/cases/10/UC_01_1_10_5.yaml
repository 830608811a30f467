format: atolab-case
version: 1
id: UC_01_1_10_5
title: Automatic change from GoA2 to GoA1 on the move
purpose: Where the journey profile runs out, the ATO warns the driver and hands over a moving train.
catches: [ob-no-warning-sound, ob-hides-disengaging]

scenario:
  base: branch
  timetable:
    services:
      - number: 12
        calls:
          - {station: Ash, departure: 08:00}
          - {station: Birch, action: pass, arrival: 08:01:15}
          - {station: Cedar, arrival: 08:02:40}
  events:
    - when: {train: 12, passes: 400 m}
      do: {action: withhold-profile, train: 12, station: Birch}
until: 08:01:35

steps:
  - says: The dispatcher ends automatic driving at the next station
    tests: bench
    see: scenario/action
    where: {action: withhold-profile}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 60 s
  - says: The ATO-TS takes the rest of the journey back
    tests: ato-ts
    see: ss126/journey-profile
    where: {Q_JP_Status: [update, overwrite], segments: {none: {timing_points: {station: Cedar}}}}
    within: 5 s
  - id: lost
    says: Past its last timing point the ATO begins to disengage (9.1.1.1 d)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: DE}
    while: {train/motion: {position: {min: 1300 m, max: 1450 m}, speed: {min: 10 km/h}}}
    within: 80 s
  - says: The driver is warned by sight and sound (8.2.1.4, 8.2.9.3)
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: disengaging, Q_WARNINGSOUND: 1}
    within: 1 s
  - says: The driver selects ATO Disengage
    tests: bench
    see: train/driver
    where: {input: ato-disengage}
    within: 3 s
  - says: The ATO is no longer available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    within: 2 s
    lasts: 8 s
  - says: The driver has the train, still moving
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: FS}
    while: {train/motion: {speed: {min: 10 km/h}}}
    within: 2 s

never:
  - says: The ATO asks for traction while it disengages (9.8.1.2)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_RTBRq: {min: 1}}
    after: lost
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
