format: atolab-case
version: 1
id: HTD_following
title: Two ATO trains in one TTD
purpose: Confirmed integrity releases VSS behind the first train, so the second follows it in the same TTD.
requirements: [16E042 3.6.1.1, 21E087 4.4.5.3, SUBSET-026 3.6.5.2]
catches: [rbc-ignores-integrity]

scenario: {base: hybrid}
until: 08:01:40

steps:
  - says: The first train confirms its integrity, with a length that covers it
    tests: etcs-ob
    see: etcs/position-report
    where: {packets: {Q_INTEGRITY: 1, L_TRAININT: {min: 60 m, max: 100 m}}}
    within: 15 s
  - says: The second train is in the long TTD, at speed and under ATO
    tests: rbc
    train: 14
    see: train/motion
    where: {position: {min: 600 m}, speed: {min: 30 km/h}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 100 s
  - says: The first train has not yet left that TTD
    tests: bench
    see: train/motion
    where: {position: {min: 1000 m, max: 1740 m}}
    within: 1 s
  - says: Close behind the first train, an authority ends with the short overlap and no release speed
    tests: rbc
    train: 14
    after: start
    see: etcs/*movement-authority
    where: {packets: {D_DP: 40, V_RELEASEDP: 0}}
    within: 100 s
  - says: Where the long overlap is free, the on-board may calculate one
    tests: rbc
    train: 14
    after: start
    see: etcs/*movement-authority
    where: {packets: {D_DP: 140, V_RELEASEDP: 126}}
    within: 100 s

never:
  - {says: ETCS has to brake the second train, tests: rbc, train: 14, see: train/braked-by-etcs}
  - {says: The second train must run on sight, tests: rbc, train: 14, see: etcs/*, where: {packets: {NID_PACKET: 80}}}
