format: atolab-case
version: 1
id: HTD_propagation
title: Unknown spreads into an authority
purpose: The train ahead falls mute. When its disconnect timer expires, the authority behind it is cut back.
requirements: [16E042 4.2.1.4, 16E042 4.2.1.6]
catches: [rbc-sends-no-conditional-stop]

scenario:
  base: hybrid
  network: {htd: {timers: {mute: 12 s, disconnect_propagation: 3 s}}}
  events: [{when: {train: 12, passes: 1000 m}, do: {action: cut-radio, train: 12, duration: 120 s, affects: etcs}}]
until: 08:01:50

steps:
  - {says: The radio of the first train fails, tests: bench, see: scenario/action, within: 90 s}
  - says: The second train is sent a conditional emergency stop once both timers have expired
    tests: rbc
    train: 14
    see: etcs/conditional-emergency-stop
    not_within: 10 s
    within: 16 s
  - says: It comes to a stand far behind the first
    tests: rbc
    train: 14
    see: train/standstill
    where: {position: {max: 800 m}}
    within: 30 s
