format: atolab-case
version: 1
id: HTD_ato_splitting
title: An ATO train splits at a platform
purpose: The front part goes on with its new length. The rear part starts a mission of its own, on sight.
requirements: [16E042 3.5.1.3, 16E042 3.2.1.4, 21E087 4.2.12.4.1]
catches: [rbc-omits-on-sight]

scenario:
  base: hybrid
  train_types:
    pair:
      length: 120 m
      mass: 220 t
      max_speed: 120 km/h
      resistance: {a: 2.8 kN, b: 40 N/(m/s), c: 5 N/(m/s)^2}
      traction: {max_force: 260 kN, max_power: 3000 kW}
      friction_brake: {max_force: 260 kN}
      etcs_brakes: {kind: gamma, emergency_deceleration: 1.3 m/s^2, service_deceleration: 1.0 m/s^2}
      monitors_integrity: true
      axles: {engine: 16}
  timetable:
    services:
      - number: 12
        calls:
          - {station: Ash, departure: 08:00}
          - {station: Birch, arrival: 08:01:35, departure: 08:02}
          - {station: Cedar, arrival: 08:03:10}
      - number: 14
        calls: [{station: Birch, departure: 08:02:40}, {station: Cedar, arrival: 08:04:40}]
  trains: [{number: 12, type: pair, preparation: 10 s}, {number: 14, type: unit}]
  events:
    - {when: {train: 12, stops_at: Birch}, do: {action: split-train, train: 12, keeps: 60 m, leaves: 14}}
until: 08:04

steps:
  - says: The front part reports its new length at Birch
    tests: etcs-ob
    see: etcs/train-data
    where: {packets: {L_TRAIN: 60 m}}
    within: 130 s
  - says: The rear part gets its first authority, on sight, once the front part has left
    tests: rbc
    train: 14
    see: etcs/*movement-authority
    where: {packets: {NID_PACKET: 80}}
    not_within: 15 s
    within: 40 s
  - id: unknown
    says: It runs on sight over the VSS that the front part has left unknown
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 1500 m}}
    while: {etcs/position-report: {packets: {M_MODE: on-sight}}}
    within: 70 s
  - says: Beyond the TTD it runs under ATO
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 1740 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 50 s

never:
  - says: The rear part gets full supervision at the platform
    tests: rbc
    train: 14
    see: etcs/*movement-authority
    where: {packets: {none: {NID_PACKET: 80}}}
    before: unknown
