# Faults in engaging, driving, stopping and leaving.
format: atolab-faults
version: 1
faults:
  - name: etcs-train-data-not-valid
    role: etcs-ob
    description: Never tells the ATO that the train data are valid.
    says: [{packet: ss130/static, set: {Q_TRAIN_DATA_VALID: 0}}]
  - name: ob-keeps-running-number
    role: ato-ob
    description: Reads the running number once, and misses a change.
    hears: [{packet: ss130/static, set: {NID_OPERATIONAL: {as: previous.NID_OPERATIONAL}}}]

  # Engaging and disengaging
  - name: ob-ignores-engage
    role: ato-ob
    description: Does not watch the counter of ATO Engage.
    hears: [{packet: ss130/driver-inputs, set: {N_ATOENGAGE_SELECTION: 0}}]
  - name: ob-no-ad-request
    role: ato-ob
    description: Never asks ETCS for mode AD.
    says: [{packet: ss130/status, set: {Q_AD_MODE_REQUEST: 0}}]
  - name: ob-never-ready-again
    role: ato-ob
    description: Shows that it is ready only for its first engagement.
    says:
      - packet: ss130/dmi
        where: {M_ATOSTATUS: ready}
        once: {packet: ss130/dmi, where: {M_ATOSTATUS: engaged}}
        set: {M_ATOSTATUS: selected}
  - name: ob-ignores-brake-lever
    role: ato-ob
    description: Takes the lever's brake position for neutral.
    hears: [{packet: ss139/fast-status, where: {M_RST_TBLpos: brake}, set: {M_RST_TBLpos: zero}}]
  - name: ob-ignores-leaving-ad
    role: ato-ob
    description: Does not notice that ETCS has gone from AD back to FS.
    hears:
      - packet: ss130/dynamic
        where: {M_MODE: FS}
        once: {packet: ss130/dynamic, where: {M_MODE: AD}}
        set: {M_MODE: AD}
  - name: ob-ignores-etcs-conditions
    role: ato-ob
    description: Checks the conditions of ETCS once, and takes them to hold from then on.
    hears:
      - packet: ss130/dynamic
        once: {packet: ss130/dynamic, where: {M_MODE: AD}}
        set: {Q_APPCOND: 1}
  - name: ob-engaged-in-class-b
    role: ato-ob
    description: Goes on telling the train that it is engaged once ETCS is in SN.
    says:
      - packet: ss139/command
        once: {packet: ss130/dynamic, where: {M_MODE: SN}}
        set: {M_ATO_State: EG}
  - name: ob-stuck-after-class-b
    role: ato-ob
    description: Does not recover from mode SN.
    hears:
      - packet: ss130/dynamic
        once: {packet: ss130/dynamic, where: {M_MODE: SN}}
        set: {Q_APPCOND: 0}
  - name: ob-disengages-at-signal
    role: ato-ob
    description: Gives up automatic driving at every standstill.
    hears:
      - packet: ss130/dynamic
        where: {V_EST: 0}
        once: {packet: ss130/dynamic, where: {V_EST: {min: 10 km/h}}}
        set: {M_MODE: FS}
  - name: ob-hides-disengaging
    role: ato-ob
    description: Goes on showing that it is engaged while it disengages.
    says: [{packet: ss130/dmi, where: {M_ATOSTATUS: disengaging}, set: {M_ATOSTATUS: engaged}}]
  - name: ob-no-warning-sound
    role: ato-ob
    description: Never asks for the warning sound.
    says: [{packet: ss130/dmi, set: {Q_WARNINGSOUND: 0}}]
  - name: ob-coasts-when-unanswered
    role: ato-ob
    description: Lets the train roll on when the driver does not take over.
    says: [{packet: ss139/command, where: {M_ATO_State: DE}, set: {M_ATO_RTBRq: 0}}]
  - name: ob-reports-stale-state
    role: ato-ob
    description: Goes on reporting the state EG after it has left it.
    says:
      - packet: ss126/status-report
        once: {packet: ss126/status-report, where: {M_ATO_State: EG}}
        set: {M_ATO_State: EG}

  # Driving and stopping
  - name: ob-brakes-late
    role: ato-ob
    description: Sends its commands 2 s later than it reckons.
    says: [{packet: ss139/command, delay: 2 s}]
  - name: ob-never-relocates
    role: ato-ob
    description: Places itself by one balise group, and trusts the odometer from then on.
    hears:
      - packet: ss130/dynamic
        once: {packet: ss130/dynamic, where: {M_MODE: AD}}
        set:
          NID_REFBALISE: {as: previous.NID_REFBALISE}
          N_LOC_REFBALISE: {as: previous.N_LOC_REFBALISE}
          NID_BALISERUNOVER1: {as: previous.NID_BALISERUNOVER1}
          NID_BALISERUNOVER2: {as: previous.NID_BALISERUNOVER2}
  - name: ob-ignores-eoa-offset
    role: ato-ob
    description: Draws right up to the end of authority.
    hears: [{packet: ss126/segment-profile, set: {segments: {D_EoA_Offset: 0}}}]
  - name: ob-ignores-etcs-speeds
    role: ato-ob
    description: Takes its speed limits from the segment profile alone.
    hears:
      - packet: ss130/dynamic
        set:
          V_PERMITTED: 120 km/h
          V_MRSP: 120 km/h
          mrsp: {if: {V_MRSP: {max: 120 km/h}}, V_MRSP: 120 km/h}
  - name: ob-calls-every-stop-accurate
    role: ato-ob
    description: Shows an accurate stop wherever the train stands.
    says: [{packet: ss130/dmi, where: {Q_STOPACCURACY: [undershoot, overshoot]}, set: {Q_STOPACCURACY: accurate}}]
  - name: ob-swaps-short-and-beyond
    role: ato-ob
    description: Shows an undershoot as an overshoot, and the other way round.
    says:
      - {packet: ss130/dmi, where: {Q_STOPACCURACY: undershoot}, set: {Q_STOPACCURACY: overshoot}}
      - {packet: ss130/dmi, where: {Q_STOPACCURACY: overshoot}, set: {Q_STOPACCURACY: undershoot}}

  # Doors
  - name: ob-swaps-door-sides
    role: ato-ob
    description: Opens the right doors where the platform is on the left.
    says:
      - packet: ss139/command
        where: {M_ATO_DoorLrel: 1}
        set: {M_ATO_DoorLrel: 0, M_ATO_DoorLOp: 0, M_ATO_DoorRrel: 1}
  - name: ob-never-closes-doors
    role: ato-ob
    description: Shows that it closes the doors, but does not command it.
    says: [{packet: ss139/command, set: {M_ATO_DoorLCl: 0, M_ATO_DoorRCl: 0}}]
  - name: ob-no-request-to-close
    role: ato-ob
    description: Does not ask the driver to close the doors.
    says: [{packet: ss130/dmi, where: {Q_DOORINFO: request-close}, set: {Q_DOORINFO: open}}]
  - name: ob-ignores-open-doors
    role: ato-ob
    description: Takes the right doors for locked whenever the left ones are.
    hears:
      - packet: ss139/fast-status
        where: {Q_RST_DoorStat: {has: left-closed-and-locked}}
        set: {Q_RST_DoorStat: {raise: right-closed-and-locked}}
