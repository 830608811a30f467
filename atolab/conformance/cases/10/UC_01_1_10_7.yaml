format: atolab-case
version: 1
id: UC_01_1_10_7
title: C-DAS inhibition
purpose: >-
  In a DAS inhibition zone the ATO drives on but shows no journey information, and a driver who takes over there gets
  no advice until the zone ends.
catches: [ob-ignores-das-inhibition, ts-wrong-inhibition-type]

scenario:
  base: branch
  events:
    - when: {train: 12, passes: 210 m}
      do: {action: inhibit-das, id: works, start: 400 m, end: 700 m}
    - when: {train: 12, passes: 520 m}
      do: {action: drive, train: 12, style: manual}
until: 08:01

steps:
  - says: The ATO-TS sends the zone as a temporary constraint
    tests: ato-ts
    see: ss126/journey-profile
    where: {segments: {constraints: {Q_TC_Type: das-inhibited, start: {min: 399 m, max: 401 m}}}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: Before the zone the driver sees the next stop and its distance
    tests: ato-ob
    see: ss130/dmi
    where: {X_TEXT_STP: Birch, stops: {D_STPDISTANCE: {min: 1}}}
    within: 2 s
  - id: inside
    says: In the zone both go out, and the ATO drives on (8.2.6.1, 8.2.7.1)
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: engaged, X_TEXT_STP: "", stops: {none: {}}}
    while: {train/motion: {position: {min: 380 m, max: 420 m}}}
    within: 40 s
  - says: The driver takes over in the zone
    tests: bench
    see: ss130/dynamic
    where: {M_MODE: FS}
    while: {train/motion: {position: {max: 650 m}}}
    within: 25 s
  - says: Beyond the zone the driver is advised again (8.2.8.1)
    tests: ato-ob
    see: ss130/dmi
    where: {X_TEXT_STP: Birch, D_NEXTADVICE: {max: 1 km}}
    while: {train/motion: {position: {min: 680 m}}}
    within: 30 s

never:
  - says: A speed is advised in the zone
    tests: ato-ob
    see: ss130/dmi
    where: {V_TAS: {max: 600 km/h}}
    while: {train/motion: {position: {min: 420 m, max: 680 m}}}
  - says: Coasting is advised in the zone
    tests: ato-ob
    see: ss130/dmi
    where: {Q_COASTING: 1}
    while: {train/motion: {position: {min: 420 m, max: 680 m}}}
