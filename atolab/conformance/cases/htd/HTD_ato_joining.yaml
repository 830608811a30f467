format: atolab-case
version: 1
id: HTD_ato_joining
title: Two ATO trains join at a platform
purpose: The second is called on and couples on sight. The first reports its new length, and goes on under ATO.
requirements: [16E042 4.4.1.1, 21E087 4.2.12.4, SUBSET-026 3.18.3]
catches: [rbc-omits-on-sight]

scenario:
  base: hybrid
  timetable:
    services:
      - number: 12
        calls:
          - {station: Ash, departure: 08:00}
          - {station: Birch, arrival: 08:01:35, departure: 08:03:10}
          - {station: Cedar, arrival: 08:04:20}
      - number: 14
        calls: [{station: Ash, departure: 08:00:40}, {station: Birch, arrival: 08:02:15}]
  events:
    - {when: {train: 12, stops_at: Birch}, do: {action: call-on, train: 14, to: 1340 m}}
    - {when: {train: 12, stops_at: Birch}, do: {action: join-train, train: 14, to: 12}}
until: 08:03:20

steps:
  - says: The second train waits a VSS behind the first
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 1150 m, max: 1200 m}, speed: {max: 4 km/h}}
    within: 150 s
  - says: It is given an authority on sight
    tests: rbc
    train: 14
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80}}
    within: 5 s
  - says: It ends its mission at the rear of the first
    tests: bench
    train: 14
    see: etcs/end-of-mission
    while: {train/motion: {position: {min: 1335 m}}}
    within: 60 s
  - says: The first reports the length of both
    tests: etcs-ob
    see: etcs/train-data
    where: {packets: {L_TRAIN: 120 m}}
    within: 15 s
  - says: It confirms its integrity with that length
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {Q_INTEGRITY: 1, L_TRAININT: {min: 120 m}}}
    within: 12 s
  - says: It leaves under ATO
    tests: rbc
    see: train/motion
    where: {position: {min: 1410 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 25 s

never:
  - {says: The first train is stopped for the second, tests: rbc, see: etcs/conditional-emergency-stop}
  - {says: ETCS has to brake the second train, tests: rbc, train: 14, see: train/braked-by-etcs}
