format: atolab-case
version: 1
id: SS125_TS_foreign_segment
title: The ATO-TS refuses to continue a journey from a segment that is not in it
purpose: Once it has its journey, the train asks for more from a segment that does not exist.
requirements: [10.1.7.7, 10.1.7.19 c]
catches: [ts-unavailable-for-invalid]

scenario: {base: protocol}
until: 08:00:15

interference:
  - sender: ato-ob
    packet: ss126/journey-profile-request
    times: 1
    original: kept
    delay: 5 s
    set: {N_Packet_Counter: 200, NID_SP: 4000000000}

steps:
  - says: The ATO-TS sends the journey
    tests: ato-ts
    see: ss126/journey-profile
    where: {Q_JP_Status: valid}
    within: 12 s
  - says: The train asks from an unknown segment
    tests: bench
    see: ss126/journey-profile-request
    where: {NID_SP: 4000000000}
    within: 5 s
  - says: The ATO-TS answers that the request is invalid
    tests: ato-ts
    see: ss126/journey-profile
    where: {Q_JP_Status: invalid}
    within: 10 s
