format: atolab-case
version: 1
id: UC_01_1_9_4
title: Remote control of traction and brake
purpose: >-
  The train follows a lever moved by hand: traction, coasting, brake. When the commands stop coming on a second start,
  it stops by itself, and stays where it is when they come again.
requirements: [R_01_1_9_4]
needs: [remote-driving]
catches: [gateway-ignores-brake]

scenario:
  base: remote
  trains: [{number: 12, preparation: 3 s, remote: {operator: person}}]
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12, past: A}}
    - {when: {time: 08:00:01}, do: {action: remote-take-control, train: 12}}
    - {when: {time: 08:00:05}, do: {action: remote-lever, train: 12, position: 60 %}}
    - {when: {time: 08:00:15}, do: {action: remote-lever, train: 12, position: 0 %}}
    - {when: {time: 08:00:20}, do: {action: remote-lever, train: 12, position: -40 %}}
    - {when: {time: 08:00:32}, do: {action: remote-lever, train: 12, position: 60 %}}
    - {when: {time: 08:00:40}, do: {action: disturb-remote-link, train: 12, link: control, duration: 8 s}}
    - {when: {time: 08:00:50}, do: {action: remote-lever, train: 12, position: 60 %}}
    - {when: {time: 08:00:54}, do: {action: remote-release, train: 12}}
    - {when: {time: 08:00:55}, do: {action: switch-camera, train: 12, on: false}}
until: 08:00:57

steps:
  - {says: The operator gets control, tests: gateway, see: train/control, where: {controller: remote}, within: 8 s}
  - {says: The centre asks for traction, tests: centre, see: remote/command, where: {M_LEVER: 60}, within: 5 s}
  - {says: The train sets it, tests: gateway, see: train/motion, where: {effort: 0.6}, within: 1 s, lasts: 8 s}
  - {says: The centre asks for coasting, tests: centre, see: remote/command, where: {M_LEVER: 0}, within: 11 s}
  - says: The train coasts
    tests: gateway
    see: train/motion
    where: {effort: 0, speed: {min: 18 km/h}}
    within: 1 s
    lasts: 3 s
  - {says: The centre asks for the brake, tests: centre, see: remote/command, where: {M_LEVER: -40}, within: 6 s}
  - {says: The train brakes, tests: gateway, see: train/motion, where: {effort: -0.4}, within: 1 s}
  - {says: It stops, tests: gateway, see: train/standstill, within: 11 s}
  - {says: It starts again, tests: gateway, see: train/moving, within: 8 s}
  - says: The commands stop coming
    tests: bench
    see: remote/command
    where: {lost: true, M_LEVER: 60}
    while: {train/motion: {speed: {min: 10 km/h}}}
    within: 10 s
  - says: The gateway takes over
    tests: gateway
    see: remote/status
    where: {M_CONTROL: stopped, M_HINDRANCE: no-commands}
    within: 0.8 s
  - {id: stopped, says: The train stops by itself, tests: gateway, see: train/standstill, within: 6 s}
  - {says: The operator gives it up, tests: centre, see: train/control, where: {previous: remote}, within: 14 s}
  - {says: The operator switches off, tests: centre, see: remote/command, where: {M_CAMERA: 0}, within: 2 s}

never:
  - {says: It moves again without a new claim, tests: gateway, see: train/moving, after: stopped}
