format: atolab-case
version: 1
id: UC_01_1_9_5
title: Stopping after an outage of the video
purpose: >-
  At the permitted speed the video's link loses most of its packets, while the control link stays. The centre commands
  the brake, the train stops, and it does not start when the picture returns.
requirements: [R_01_1_9_5]
needs: [remote-driving]
catches: [centre-ignores-picture]

scenario:
  base: remote
  trains:
    - number: 12
      preparation: 3 s
      remote: {picture: video, cameras: [{width: 192, height: 108, kbit_per_s: 100}]}
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12, past: A}}
    - when: {time: 08:00:20}
      do: {action: disturb-remote-link, train: 12, link: picture, duration: 8 s, faults: {loss: 90 %, delay: 50 ms}}
until: 08:00:36

steps:
  - id: fast
    says: The train reaches the permitted speed
    tests: centre
    see: train/motion
    where: {speed: {min: 27 km/h}}
    within: 24 s
  - id: poor
    says: The picture degrades or freezes
    tests: bench
    see: screen/picture-state
    where: {state: [degraded, frozen]}
    within: 8 s
  - says: The centre commands the full brake
    tests: centre
    see: remote/command
    where: {Q_PICTURE: [degraded, frozen], M_LEVER: -100, lost: false}
    within: 0.3 s
  - says: The train tells why it stops
    tests: gateway
    see: remote/status
    where: {M_CONTROL: stopped, M_HINDRANCE: poor-picture}
    within: 0.3 s
  - {id: stopped, says: It stops, tests: gateway, see: train/standstill, within: 8 s}
  - {says: The picture returns, tests: bench, see: screen/picture-state, where: {state: good}, within: 8 s}

never:
  - {says: The train starts again by itself, tests: gateway, see: train/moving, after: stopped}
