format: atolab-case
version: 1
id: UC_01_1_9_8
title: Passing level crossings
purpose: >-
  The operator waits before an active crossing until its lights are on, and before a passive one until the flagman waves
  the train on, and sounds the horn while passing each.
requirements: [UC_01_1_9_8]
needs: [remote-driving]
catches: [centre-misreads-crossings, gateway-ignores-horn]

scenario:
  base: remote
  network:
    level_crossings:
      - {id: Mill Lane, start: 280 m, end: 290 m}
      - {id: Farm Track, start: 400 m, end: 406 m, passive: true, flagman: 30 s}
    crossing_triggers: [{crossings: [Mill Lane], distance: 60 m, closing_time: 22 s, relied_on: false}]
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12, past: A}}
until: 08:01:45

steps:
  - says: The train waits before the active crossing
    tests: centre
    see: train/standstill
    where: {position: {min: 260 m, max: 278 m}}
    while: {wayside/crossing: {state: closing}}
    within: 35 s
  - {says: The lights come on, tests: bench, see: wayside/crossing, where: {state: protected}, within: 15 s}
  - says: The train passes with its horn sounding
    tests: gateway
    see: train/on-crossing
    where: {crossing: Mill Lane, signal: lights-on}
    while: {train/horn: {on: true}}
    within: 12 s
  - says: It waits before the flagman
    tests: centre
    see: train/standstill
    where: {position: {min: 380 m, max: 398 m}}
    within: 35 s
  - says: Waved on, it passes with its horn sounding
    tests: gateway
    see: train/on-crossing
    where: {crossing: Farm Track, signal: flag-proceed}
    while: {train/horn: {on: true}}
    within: 25 s
  - {says: It clears the crossing, tests: centre, see: train/motion, where: {position: {min: 466 m}}, within: 20 s}

never:
  - says: The train enters a crossing that does not allow it
    tests: centre
    see: train/on-crossing
    where: {signal: [lights-dark, flag-stop]}
