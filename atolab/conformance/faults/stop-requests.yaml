format: atolab-faults
version: 1
faults:
  - name: ts-request-not-passed-on
    role: ato-ts
    description: Goes on marking a stop as skipped after a request has been granted.
    says: &still-skipped
      - packet: ss126/journey-profile
        where: {Q_JP_Status: update}
        set:
          segments:
            timing_points: {if: {Q_Stop_Skip_Pass: stop, Q_TP_Information: none}, Q_Stop_Skip_Pass: skip}
  - name: ob-ignores-restored-stop
    role: ato-ob
    description: Acknowledges the update that brings a skipped stop back, and runs through all the same.
    hears: *still-skipped
  - name: ts-keeps-unwanted-stop
    role: ato-ts
    description: Never tells the train that nobody wants a stop.
    says:
      - {packet: ss126/journey-profile, where: {segments: {timing_points: {Q_Stop_Skip_Pass: skip}}}, drop: true}
  - name: ob-makes-unwanted-stop
    role: ato-ob
    description: Halts at a stop that is to be skipped, and keeps its doors shut.
    hears:
      - packet: ss126/journey-profile
        set:
          segments:
            timing_points:
              if: {Q_Stop_Skip_Pass: skip}
              Q_Stop_Skip_Pass: stop
              Q_Opening_Door_Side: none
              Q_Centralised_Opening: 0
              Q_Relaxed_Coupler: 0
              Q_Train_Hold: 0
              T_Departure_Date: 0
              T_Departure_Seconds: undefined
              T_Minimum_Dwell_Time: 0
              Q_Automatic_Closing: 0
  - name: ts-omits-on-request-flag
    role: ato-ts
    description: Agrees to on-request stops, and then marks none.
    says: [{packet: ss126/journey-profile, set: {segments: {timing_points: {Q_On_Request: 0}}}}]
  - name: ts-leaves-stop-undecided
    role: ato-ts
    description: Does not tell the train of a request from the platform.
    says:
      - packet: ss126/journey-profile
        where: {Q_JP_Status: update}
        set:
          segments:
            timing_points: {if: {Q_Stop_Skip_Pass: stop, Q_TP_Information: none}, Q_On_Request: 1}
  - name: ob-never-says-can-pass
    role: ato-ob
    description: Lets the deadline of an on-request stop go by without telling the ATO-TS.
    says: &no-can-pass
      - {packet: ss126/status-report, where: {Q_Stop_Request: can-pass}, set: {Q_Stop_Request: none}}
  - name: ts-ignores-can-pass
    role: ato-ts
    description: Overlooks that a train can pass an on-request stop.
    hears: *no-can-pass
  - name: ob-says-can-pass-early
    role: ato-ob
    description: Gives an on-request stop up as soon as it moves, long before the deadline.
    says:
      - {packet: ss126/status-report, where: {Q_STR_Indicators: {has: moving}}, set: {Q_Stop_Request: can-pass}}
  - name: ts-ignores-shall-stop
    role: ato-ts
    description: Overlooks that a passenger on board has asked for the stop, so the platform is not told.
    hears: [{packet: ss126/status-report, where: {Q_Stop_Request: shall-stop}, set: {Q_Stop_Request: none}}]
  - name: ob-ignores-stop-button
    role: ato-ob
    description: Does not notice the passengers' stop button.
    hears: [{packet: ss139/stop-button, set: {N_RST_StopReq: 0}}]
  - name: ob-promises-late-stop
    role: ato-ob
    description: Answers the stop button with "will stop" even after the deadline.
    says:
      - packet: ss139/passenger-information
        once: {packet: ss139/stop-button, where: {N_RST_StopReq: {min: 1}}}
        where: {M_ATO_PIS: blank}
        set: {M_ATO_PIS: will-stop}
