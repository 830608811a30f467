format: atolab-case
version: 1
id: SS125_OB_journey_unavailable
title: The ATO-OB waits for an update when its journey is unavailable
purpose: It must not ask again, and must use the update when that comes.
requirements: [10.1.7.19 b, 10.1.7.19 d]
catches: [ob-polls-unavailable-journey, ob-no-acknowledgement]

scenario:
  base: protocol
  events:
    - when: {time: 08:00:38}
      do: {action: hold, train: 12, station: Birch}
until: 08:00:48

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    times: 1
    set: {Q_JP_Status: unavailable}

steps:
  - id: unavailable
    says: The journey is unavailable
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: unavailable}
    within: 15 s
  - id: update
    says: It comes as an update
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: update}
    within: 40 s
  - says: The ATO-OB acknowledges the update
    tests: ato-ob
    see: ss126/journey-profile-acknowledgement
    where: {N_JP_Reference_Packet_Counter: {as: update.N_Packet_Counter}}
    within: 5 s
  - says: It becomes available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: AV}
    within: 5 s

never:
  - says: The ATO-OB asks again
    tests: ato-ob
    see: ss126/journey-profile-request
    after: unavailable
    before: update
