format: atolab-case
version: 1
id: UC_01_1_10_3
title: Planned change from GoA1 to GoA2 on the move
purpose: The ATO offers itself to a driver who is driving by hand, and takes over when engaged and no sooner.
catches: [ob-ignores-engage, ob-no-ad-request]

scenario:
  base: branch
  trains: [{number: 12, preparation: 20 s, driver: manual}]
  events:
    - when: {train: 12, passes: 300 m}
      do: {action: drive, train: 12, style: ato}
until: 08:00:35

steps:
  - says: The driver leaves by hand
    tests: bench
    see: train/moving
    while: {ss130/dynamic: {M_MODE: FS}}
    within: 40 s
  - says: On the move, the ATO shows that it is ready
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: ready}
    while: {train/motion: {speed: {min: 10 km/h}}}
    within: 12 s
  - says: It asks ETCS for mode AD (9.12)
    tests: ato-ob
    see: ss130/status
    where: {Q_AD_MODE_REQUEST: 1}
    within: 2 s
  - id: selected
    says: The driver selects ATO Engage
    tests: bench
    see: train/driver
    where: {input: ato-engage}
    within: 20 s
  - says: ETCS changes to AD
    tests: etcs-ob
    see: ss130/dynamic
    where: {M_MODE: AD}
    within: 2 s
  - says: The ATO engages
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    after: selected
    within: 3 s
    lasts: 10 s
  - says: The driver sees that, and has put the lever to neutral
    tests: ato-ob
    see: ss130/dmi
    where: {M_ATOSTATUS: engaged}
    while: {ss139/fast-status: {M_RST_TBLpos: zero}, train/motion: {speed: {min: 20 km/h}}}
    within: 5 s

never:
  - says: The ATO engages unasked
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: EG}
    before: selected
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
