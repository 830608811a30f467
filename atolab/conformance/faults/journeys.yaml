format: atolab-faults
version: 1
faults:
  - name: ignores-hold
    role: ato-ob
    description: Takes a train hold for a departure after the usual dwell.
    hears: &no-hold
      - packet: ss126/journey-profile
        set:
          segments:
            timing_points:
              if: {Q_Train_Hold: 1}
              Q_Train_Hold: 0
              T_Departure_Date: 5848
              T_Departure_Seconds: 28920
              T_Minimum_Dwell_Time: 15
              Q_Automatic_Closing: 1
  - name: hold-not-sent
    role: ato-ts
    description: Leaves the dispatcher's hold out of the journey profile.
    says: *no-hold
  - name: ts-no-segment-profiles
    role: ato-ts
    description: Does not answer a request for segment profiles.
    says: [{packet: ss126/segment-profile, drop: true}]
  - name: ts-journey-never-ends
    role: ato-ts
    description: Sends the terminus as a stop like any other.
    says:
      - packet: ss126/journey-profile
        set:
          segments:
            timing_points:
              <<: &usual-departure
                Q_Train_Hold: 0
                T_Departure_Date: 5848
                T_Departure_Seconds: 28920
                T_Minimum_Dwell_Time: 15
                Q_Automatic_Closing: 1
              if: {Q_TP_Information: end-of-journey}
              Q_TP_Information: none
  - name: ob-ignores-departure-time
    role: ato-ob
    description: Leaves a stop on the way as soon as the minimum dwell is over.
    hears:
      - packet: ss126/journey-profile
        set: {segments: {timing_points: {if: {T_Departure_Seconds: {min: 28900}}, T_Departure_Seconds: {add: -20}}}}
  - name: ob-ignores-updates
    role: ato-ob
    description: Drives on by its first journey profile.
    hears: &no-updates [{packet: ss126/journey-profile, where: {Q_JP_Status: [update, overwrite]}, drop: true}]
  - name: ts-sends-no-updates
    role: ato-ts
    description: Sends a journey profile only when it is asked for one.
    says: *no-updates
  - name: ob-never-calls-again
    role: ato-ob
    description: Does not open a session again that it has lost.
    says: [{packet: ss126/handshake-request, once: {packet: ss126/journey-profile}, drop: true}]

  # Skipping
  - name: ob-ignores-skip
    role: ato-ob
    description: Stops at a stopping point that is to be skipped.
    hears:
      - packet: ss126/journey-profile
        set:
          segments:
            timing_points:
              <<: *usual-departure
              if: {Q_Stop_Skip_Pass: skip}
              Q_Stop_Skip_Pass: stop
              Q_Opening_Door_Side: none
              Q_Centralised_Opening: 0
              Q_Relaxed_Coupler: 0
  - name: ts-skip-as-passing-point
    role: ato-ts
    description: Sends a skipped stop as a passing point, so the driver is not told.
    says:
      - packet: ss126/journey-profile
        set: {segments: {timing_points: {if: {Q_Stop_Skip_Pass: skip}, Q_Stop_Skip_Pass: pass}}}
  - name: ob-ignores-skip-request
    role: ato-ob
    description: Does not watch the counter of the driver's skip requests.
    hears: [{packet: ss130/driver-inputs, set: {N_SKIPSTPREQ_SELECTION: 0}}]
  - name: ob-wrong-skip-indicator
    role: ato-ob
    description: Reports the driver's skip in the bit for low adhesion.
    says:
      - packet: ss126/status-report
        where: {Q_STR_Indicators: {has: next-stop-skipped}}
        set: {Q_STR_Indicators: {add: 4}}

  # Zones
  - name: ob-ignores-inhibition
    role: ato-ob
    description: Drives on through an ATO inhibition zone.
    hears: [{packet: ss126/journey-profile, set: {segments: {constraints: {remove: {Q_TC_Type: ato-inhibited}}}}}]
  - name: ob-ignores-das-inhibition
    role: ato-ob
    description: Goes on advising in a DAS inhibition zone.
    hears: [{packet: ss126/journey-profile, set: {segments: {constraints: {remove: {Q_TC_Type: das-inhibited}}}}}]
  - name: ts-wrong-inhibition-type
    role: ato-ts
    description: Sends a DAS inhibition zone as one for the ATO.
    says:
      - packet: ss126/journey-profile
        set: {segments: {constraints: {if: {Q_TC_Type: das-inhibited}, Q_TC_Type: ato-inhibited}}}
  - name: ob-ignores-powerless-section
    role: ato-ob
    description: Asks for traction in a powerless section, and does not see that the train has none to give.
    hears:
      - &no-current-limits {packet: ss126/segment-profile, set: {segments: {current_changes: {remove: {}}}}}
      - {packet: ss139/fast-status, where: {M_RST_FcurAva: 0}, set: {M_RST_FcurAva: {as: previous.M_RST_FcurAva}}}
  - name: ts-omits-powerless-section
    role: ato-ts
    description: Leaves the current limits out of its segment profiles.
    says: [*no-current-limits]
