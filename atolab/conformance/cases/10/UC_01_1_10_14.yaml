format: atolab-case
version: 1
id: UC_01_1_10_14
title: Rerouting
purpose: A train that is sent to another platform gets the new way, keeps to its speed and stops there, all engaged.
catches: [ob-ignores-updates, ts-sends-no-updates]

scenario:
  base: branch
  network:
    tracks:
      - {id: main, start: 0 m, end: 1200 m}
      - {id: through, start: 1200 m, end: 1900 m}
      - {id: loop, start: 1200 m, end: 1900 m, speed: 60 km/h}
    points: [{id: W1, toe: main, normal: through, reverse: loop}]
    stations:
      - {name: Ash, platforms: [{start: 105 m, end: 205 m}]}
      - name: Birch
        platforms:
          - {id: 1, track: through, start: 1405 m, end: 1505 m}
          - {id: 2, track: loop, start: 1355 m, end: 1455 m, side: left}
  timetable:
    services:
      - number: 12
        calls: [{station: Ash, departure: 08:00}, {station: Birch, arrival: 08:01:45}]
  events:
    - when: {train: 12, passes: 230 m}
      do: {action: reroute, train: 12, station: Birch, platform: 2}
until: 08:02

steps:
  - id: rerouted
    says: The dispatcher reroutes the train while it runs automatically
    tests: bench
    see: scenario/action
    where: {action: reroute}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 40 s
  - says: The points move
    tests: tms
    see: wayside/points
    where: {position: reverse}
    within: 20 s
  - says: The ATO-TS changes the journey
    tests: ato-ts
    see: ss126/journey-profile
    where: {Q_JP_Status: [update, overwrite]}
    after: rerouted
    within: 20 s
  - says: The ATO-OB asks for the segments that it lacks
    tests: ato-ob
    see: ss126/segment-profile-request
    within: 5 s
  - says: The ATO-TS describes the loop
    tests: ato-ts
    see: ss126/segment-profile
    where: {segments: {track: loop}}
    within: 5 s
  - says: The ATO-OB reports when it will reach the other platform
    tests: ato-ob
    see: ss126/status-report
    where: {estimates: {station: Birch, platform: 2}}
    within: 15 s
  - id: stopped
    says: The ATO stops the train at the other platform's mark
    tests: ato-ob
    see: train/standstill
    where: {track: loop, station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    within: 110 s

never:
  - says: The ATO leaves the state EG for longer than it may (9.8.1.3)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: [EG, DE]}}
    after: rerouted
    before: stopped
  - says: The train is too fast on the loop
    tests: ato-ob
    see: train/motion
    where: {track: loop, speed: {min: 61 km/h}}
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
