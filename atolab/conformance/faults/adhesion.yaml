format: atolab-faults
version: 1
faults:
  - name: etcs-inverts-slippery-rail
    role: etcs-ob
    description: Sends M_ADHESION_DRIVER with 1 for slippery rail, and 0 otherwise.
    says:
      - {packet: ss130/dynamic, where: {M_ADHESION_DRIVER: 0}, set: {M_ADHESION_DRIVER: 1}}
      - {packet: ss130/dynamic, where: {M_ADHESION_DRIVER: 1}, set: {M_ADHESION_DRIVER: 0}}
  - name: ob-omits-slippery-rail
    role: ato-ob
    description: Leaves the driver's selection of slippery rail out of its status reports.
    says: [{packet: ss126/status-report, set: {Q_STR_Indicators: {clear: low-adhesion}}}]
  - name: ob-slippery-rail-sticks
    role: ato-ob
    description: Goes on reporting low adhesion after the driver has selected non-slippery rail.
    says:
      - packet: ss126/status-report
        once: {packet: ss130/dynamic, where: {M_ADHESION_DRIVER: 0}}
        set: {Q_STR_Indicators: {raise: low-adhesion}}
  - name: ob-always-reports-slip
    role: ato-ob
    description: Reports slip or slide whenever the train moves.
    says:
      - packet: ss126/status-report
        where: {Q_STR_Indicators: {has: moving}}
        set: {Q_STR_Indicators: {raise: slip-or-slide}}
  - name: ob-adhesion-off-by-one
    role: ato-ob
    description: Counts the measured categories from 0 as a journey profile does, and so reports each one too good.
    says:
      - packet: ss126/status-report
        where: {Q_Measured_Adhesion: {min: 1}}
        set: {Q_Measured_Adhesion: {add: -1}}
  - name: ts-ignores-slippery-reports
    role: ato-ts
    description: Passes neither the driver's nor the train's complaints about the rail on to the TMS.
    hears:
      - packet: ss126/status-report
        where: {Q_STR_Indicators: {min: 8}}
        set: {Q_STR_Indicators: 48}  # only moving, and operational conditions met
  - name: ts-ignores-measured-adhesion
    role: ato-ts
    description: Agrees to adhesion categories, and does not pass them on to the TMS.
    hears: [{packet: ss126/status-report, set: {Q_Measured_Adhesion: unknown}}]
  - name: ob-ignores-adhesion-area
    role: ato-ob
    description: Drives and brakes in an area of low adhesion as on dry rail.
    hears: &no-area
      - {packet: ss126/journey-profile, set: {segments: {constraints: {remove: {Q_TC_Type: low-adhesion}}}}}
  - name: ts-omits-adhesion-area
    role: ato-ts
    description: Leaves areas of low adhesion out of the journey profile.
    says: *no-area
  - name: ob-ignores-adhesion-category
    role: ato-ob
    description: Takes every area of low adhesion for damp rail, whatever its category.
    hears:
      - packet: ss126/journey-profile
        set: {segments: {constraints: {if: {Q_TC_Type: low-adhesion}, Q_Adhesion_Category: dry-medium}}}
  - name: ts-keeps-first-adhesion-area
    role: ato-ts
    description: Tells a train of an adhesion area once, and not when it changes.
    says:
      - packet: ss126/journey-profile
        where: {segments: {constraints: {Q_TC_Type: low-adhesion}}}
        skip: 1
        drop: true
  - name: ts-never-lifts-adhesion-area
    role: ato-ts
    description: Sends no update when the last adhesion area of a journey is removed.
    says:
      - packet: ss126/journey-profile
        where: {Q_JP_Status: update, segments: {constraints: {none: {Q_TC_Type: low-adhesion}}}}
        drop: true
