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
