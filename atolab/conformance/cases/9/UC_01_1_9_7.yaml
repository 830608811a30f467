format: atolab-case
version: 1
id: UC_01_1_9_7
title: Seeing an obstacle remotely, and reacting
purpose: >-
  The operator slows down in fog to a speed from which the train stops within the view. An animal on the track then
  appears out of it: the operator sounds the horn and stops short.
requirements: [R_01_1_9_7]
needs: [remote-driving]
catches: [centre-misses-fog, centre-misses-objects]

scenario:
  base: remote
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12, past: A, speed: 40 km/h}}
    - {when: {time: 08:00}, do: {action: place-object, id: cow, kind: animal, position: 500 m}}
    - {when: {train: 12, passes: 330 m}, do: {action: set-visibility, distance: 60 m}}
until: 08:01:05

steps:
  - {says: The train reaches the permitted speed, tests: centre, see: train/motion, where: {speed: {min: 36 km/h}}, within: 30 s}
  - {says: Fog comes down, tests: bench, see: scenario/action, where: {action: set-visibility}, within: 10 s}
  - id: slowed
    says: The operator slows down before anything is in view
    tests: centre
    see: train/motion
    where: {speed: {max: 27 km/h}, position: {max: 435 m}}
    within: 10 s
  - {id: seen, says: The animal comes into view, tests: bench, see: remote/sketch, where: {objects: {D_AHEAD: {max: 60 m}}}, within: 15 s}
  - {says: The horn sounds, tests: gateway, see: train/horn, where: {on: true}, within: 2 s}
  - id: stopped
    says: The train stops short of the animal
    tests: centre
    see: train/standstill
    where: {position: {min: 475 m, max: 495 m}}
    within: 20 s

never:
  - {says: It speeds up in the fog, tests: centre, see: train/motion, where: {speed: {min: 28 km/h}}, after: slowed}
  - {says: It moves on towards the animal, tests: centre, see: train/moving, after: stopped}
