format: atolab-case
version: 1
id: SS125_OB_newer_segment
title: The ATO-OB fetches a segment of which an update names a newer version
purpose: The old journey stays in use until the new segment profile is there, and then the update takes effect.
requirements: [10.1.7.18, 10.1.7.21]
catches: [ob-ignores-segment-version]

scenario:
  base: protocol
  events:
    - when: {train: 12, ato_state: AV}
      after: 2 s
      do: {action: hold, train: 12, station: Ash}
until: 08:00:20

interference:
  - sender: ato-ts
    packet: ss126/journey-profile
    where: {Q_JP_Status: update}
    set: {segments: {M_SP_Version: {add: 256}}}
  - sender: ato-ts
    packet: ss126/segment-profile
    once: {packet: ss126/journey-profile, where: {Q_JP_Status: update}}
    delay: 2 s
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
    says: The newer version comes
    tests: bench
    see: ss126/segment-profile
    within: 4 s
  - says: The ATO-OB shows the hold that the update has brought
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: train-hold}
    within: 5 s

never:
  - says: The ATO-OB becomes unavailable
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: {not: AV}}
    after: update
  - says: The ATO-OB reports an inconsistency
    tests: ato-ob
    see: ss126/status-report
    where: {Q_STR_Indicators: {has: profiles-inconsistent}}
