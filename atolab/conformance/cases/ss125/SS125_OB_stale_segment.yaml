format: atolab-case
version: 1
id: SS125_OB_stale_segment
title: The ATO-OB gives up when a segment comes in another version than the update names
purpose: The update names a newer version, but the ATO-TS sends the old one again.
requirements: [7.8.3.1 g, 7.8.3.2, 10.1.7.25]
catches: [ob-hides-inconsistency, ob-ignores-segment-version]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: hold, train: 12, station: Birch}
until: 08:00:20

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    where: {Q_JP_Status: update}
    set: {segments: {M_SP_Version: {add: 256}}}

steps:
  - id: update
    says: An update refers to a newer version of the segment
    tests: bench
    see: ss126/journey-profile
    where: {Q_JP_Status: update}
    within: 20 s
  - says: The ATO-OB asks for the segment again
    tests: ato-ob
    see: ss126/segment-profile-request
    where: {segments: {NID_SP: {as: update.segments.NID_SP}}}
    within: 5 s
  - id: profile
    says: The old version comes
    tests: bench
    see: ss126/segment-profile
    where: {segments: {M_SP_Version: {not: {as: update.segments.M_SP_Version}}}}
    within: 2 s
  - says: The ATO-OB reports the inconsistency
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: profiles-inconsistent}}
    within: 5 s
  - says: It is no longer available
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: NA}
    after: profile
    within: 3 s
    lasts: 3 s
