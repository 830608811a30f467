format: atolab-case
version: 1
id: UC_01_1_9_6
title: The attendant's override
purpose: >-
  A malfunction is reported to the centre. The attendant takes the train from the remote operator, who is asking for
  traction, and stops it. A new claim from the centre gets nothing.
requirements: [R_01_1_9_6]
needs: [remote-driving]
catches: [gateway-hides-malfunction, gateway-hides-override]

scenario:
  base: remote
  trains: [{number: 12, preparation: 3 s, crew: attendant, remote: {}}]
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12, past: A, speed: 40 km/h}}
    - {when: {time: 08:00:14}, do: {action: report-malfunction, train: 12, what: a hot axle box}}
    - {when: {time: 08:00:16}, do: {action: override-control, train: 12, then: stop}}
    - {when: {time: 08:00:25}, do: {action: remote-take-control, train: 12}}
until: 08:00:30

steps:
  - says: Something fails while the train is driven remotely
    tests: bench
    see: scenario/action
    where: {action: report-malfunction}
    while: {train/control: {controller: remote}, train/motion: {speed: {min: 20 km/h}}}
    within: 20 s
  - says: The centre is alerted
    tests: gateway
    see: remote/status
    where: {Q_ALERTS: {has: malfunction}}
    within: 0.5 s
  - id: overridden
    says: The attendant takes control, against the centre's traction
    tests: bench
    see: train/control
    where: {controller: attendant, previous: remote}
    while: {remote/command: {M_LEVER: {min: 10}}}
    within: 3 s
  - says: The centre is told
    tests: gateway
    see: remote/status
    where: {M_CONTROL: attendant, Q_ALERTS: {has: override}}
    within: 0.5 s
    lasts: 12 s
  - {says: The centre lets go of traction, tests: centre, see: remote/command, where: {M_LEVER: -100}, within: 0.5 s}
  - {says: The train stops, tests: bench, see: train/standstill, within: 8 s}
  - {says: The centre claims it again, tests: bench, see: scenario/action, where: {action: remote-take-control}, within: 8 s}

never:
  - {says: The attendant loses control, tests: gateway, see: train/control, after: overridden}
  - says: The centre's traction reaches the train
    tests: gateway
    see: train/motion
    where: {effort: {min: 0.01}}
    after: overridden
