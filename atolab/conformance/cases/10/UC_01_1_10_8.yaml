format: atolab-case
version: 1
id: UC_01_1_10_8
title: Stop at a stopping point
purpose: The ATO stops the train in its window, holds it, disengages, counts the dwell down and opens the right doors.
catches: [ob-brakes-late, ob-swaps-door-sides]

scenario:
  base: branch
until: 08:01:50

steps:
  - id: stopped
    says: The ATO stops the train within the stopping window
    tests: ato-ob
    see: train/standstill
    where: {station: Birch, error: {min: -0.5 m, max: 0.5 m}}
    while: {ss139/command: {M_ATO_State: EG}}
    within: 130 s
  - says: It asks for the holding brake (6.2.1.6)
    tests: ato-ob
    see: ss139/command
    where: {Q_ATO_SupTB: {has: holding-brake}}
    within: 2 s
  - says: The driver is told that the stop is accurate
    tests: ato-ob
    see: ss130/dmi
    where: {Q_STOPACCURACY: accurate}
    after: stopped
    within: 5 s
  - says: The ATO disengages (9.10.9, condition 6a)
    tests: ato-ob
    see: ss139/command
    where: {M_ATO_State: AV}
    after: stopped
    within: 5 s
  - says: The ATO-TS is told of the accurate stop
    tests: ato-ob
    see: ss126/status-report
    where: {last_point: {station: Birch, Q_Pass_Stop_Depart: stopped, Q_Accurate_Stopping: accurate}}
    after: stopped
    within: 7 s
  - says: The driver sees the dwell time that is left up to the departure at 08:02
    tests: ato-ob
    see: ss130/dmi
    where: {Q_DWELLTIME_INFO: remaining-time, T_DWELLTIME: 15 s, clock: {min: 08:01:44, max: 08:01:47}}
    after: stopped
    within: 25 s
  - says: The doors open on the platform's side
    tests: ato-ob
    see: train/doors
    where: {state: open, side: left}
    after: stopped
    within: 10 s

never:
  - says: The train moves during the dwell
    tests: ato-ob
    see: train/moving
    after: stopped
  - says: ETCS has to brake
    tests: ato-ob
    see: train/braked-by-etcs
