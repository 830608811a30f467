format: atolab-faults
version: 1
faults:
  # An ATO-OB that takes invalid packets for valid ones. It hears them mended.
  - name: ob-masks-packet-number
    role: ato-ob
    description: Reads only the low bits of the packet number, so that 132 passes for a journey profile.
    hears: [{packet: undecodable, where: {kind: ss126}, overwrite: {0: 4}}]
  - name: ob-ignores-date
    role: ato-ob
    description: Compares timestamps by their seconds alone.
    hears: &date-ignored
      - packet: ss126/*
        set: {T_Timestamp_Date: {as: previous.T_Timestamp_Date}}
  - name: ob-ignores-counter
    role: ato-ob
    description: Takes a packet whose counter has not changed for a new one.
    hears: &counter-ignored
      - packet: ss126/*
        where: {N_Packet_Counter: {as: previous.N_Packet_Counter}}
        set: {N_Packet_Counter: {add: 100}}
  - name: ob-accepts-spare-values
    role: ato-ob
    description: Takes a spare alignment for the default.
    hears:
      - packet: ss126/journey-profile
        set: {segments: {timing_points: {if: {Q_TP_Alignment: 3}, Q_TP_Alignment: front}}}
  - name: ob-ignores-running-number
    role: ato-ob
    description: Does not check for which running number a packet is.
    hears: [{packet: ss126/*, set: {NID_OPERATIONAL: {as: previous.NID_OPERATIONAL}}}]
  - name: ob-ignores-engine
    role: ato-ob
    description: Does not check for which ETCS identity a packet is.
    hears: [{packet: ss126/*, set: {NID_ENGINE: {as: previous.NID_ENGINE}}}]
  - name: ob-takes-any-acknowledgement
    role: ato-ob
    description: Does not check the date to which an acknowledgement refers.
    hears:
      - packet: ss126/status-report-acknowledgement
        set: {T_STR_Reference_Timestamp_Date: {as: previous.T_STR_Reference_Timestamp_Date}}

  # The ATO-OB's sessions
  - name: ob-short-timeout
    role: ato-ob
    description: Waits for answers for a fixed 3 s, whatever the handshake says.
    hears: [{packet: ss126/handshake-acknowledgement, set: {T_Timeout_ATOTS_Response: 3 s}}]
  - name: ob-never-times-out
    role: ato-ob
    description: Waits for answers for minutes, whatever the handshake says.
    hears: [{packet: ss126/handshake-acknowledgement, set: {T_Timeout_ATOTS_Response: 255 s}}]
  - name: ob-hasty-handshake
    role: ato-ob
    description: Repeats its first handshake after 5 s.
    says: [{packet: ss126/handshake-request, times: 1, original: kept, delay: 5 s, set: {N_Packet_Counter: 200}}]
  - name: ob-retries-incompatible
    role: ato-ob
    description: Goes on calling after its version has been rejected.
    hears: [{packet: ss126/handshake-reject, set: {Q_Reject_Reason: trackside-in-charge-unknown}}]
  - name: ob-gives-up-on-any-rejection
    role: ato-ob
    description: Takes every rejection for one of its version.
    hears: [{packet: ss126/handshake-reject, set: {Q_Reject_Reason: incompatible-versions}}]
  - name: ob-ignores-redirection
    role: ato-ob
    description: Calls its own ATO-TS again instead of the one that a rejection names.
    hears: [{packet: ss126/handshake-reject, where: {NID_ATOTS: 2}, set: {NID_ATOTS: 1}}]
  - name: ob-ignores-termination-request
    role: ato-ob
    description: Keeps its session when asked to end it.
    hears: [{packet: ss126/session-termination-request, drop: true}]
  - name: ob-wrong-termination-reason
    role: ato-ob
    description: Always gives the end of the journey as its reason to terminate.
    says: [{packet: ss126/session-termination, set: {Q_Termination_Reason: end-of-journey}}]
  - name: ob-no-end-of-journey
    role: ato-ob
    description: Leaves its session open at the end of the journey.
    says: [{packet: ss126/session-termination, where: {Q_Termination_Reason: end-of-journey}, drop: true}]
  - name: ob-silent-at-border
    role: ato-ob
    description: Leaves the handing-over ATO-TS without a word.
    says: [{packet: ss126/session-termination, where: {Q_Termination_Reason: last-segment-left}, drop: true}]
  - name: ob-no-handover-flag
    role: ato-ob
    description: Calls the accepting ATO-TS as if it began its journey there.
    says: [{packet: ss126/handshake-request, set: {Q_Handover: 0}}]

  # The ATO-OB's profiles and times
  - name: ob-polls-unavailable-journey
    role: ato-ob
    description: Keeps asking for a journey that is unavailable.
    hears: [{packet: ss126/journey-profile, where: {Q_JP_Status: unavailable}, set: {Q_JP_Status: invalid}}]
  - name: ob-no-acknowledgement
    role: ato-ob
    description: Acknowledges no update and no overwrite.
    says: [{packet: ss126/journey-profile-acknowledgement, drop: true}]
  - name: ob-acknowledges-own-counter
    role: ato-ob
    description: Puts a counter of its own into an acknowledgement, instead of the profile's.
    says: [{packet: ss126/journey-profile-acknowledgement, set: {N_JP_Reference_Packet_Counter: 0}}]
  - name: ob-ignores-segment-version
    role: ato-ob
    description: Keeps a stored segment profile whatever version an update names.
    hears:
      - packet: ss126/journey-profile
        set: {segments: {M_SP_Version: {as: previous.segments.M_SP_Version}}}
  - name: ob-hides-inconsistency
    role: ato-ob
    description: Never reports that its profiles are inconsistent.
    says: [{packet: ss126/status-report, set: {Q_STR_Indicators: {clear: profiles-inconsistent}}}]
  - name: ob-date-stands-still
    role: ato-ob
    description: Works out the date for its timestamps once, at power-up.
    says: *date-ignored
  - name: ob-ignores-summer-time
    role: ato-ob
    description: Shows standard time all year.
    hears: &no-summer-time [{packet: ss126/journey-profile, set: {segments: {timing_points: {Q_Day_Light_Saving: 0}}}}]

  # An ATO-TS that takes invalid packets for valid ones
  - name: ts-masks-packet-number
    role: ato-ts
    description: Reads only the low bits of the packet number, so that 136 passes for a status report.
    hears: [{packet: undecodable, where: {kind: ss126}, overwrite: {0: 8}}]
  - name: ts-ignores-date
    role: ato-ts
    description: Compares timestamps by their seconds alone.
    hears: *date-ignored
  - name: ts-ignores-counter
    role: ato-ts
    description: Answers a packet again when it comes twice.
    says:
      - packet: ss126/status-report-acknowledgement
        once: {packet: ss126/status-report, where: {N_Packet_Counter: {as: previous.N_Packet_Counter}}}
        times: 1
        set: {N_STR_Reference_Packet_Counter: {as: previous.N_STR_Reference_Packet_Counter}}
    hears: *counter-ignored
  - name: ts-accepts-spare-values
    role: ato-ts
    description: Takes a spare ATO state for an unknown one.
    hears: [{packet: ss126/status-report, where: {M_ATO_State: {min: 8}}, set: {M_ATO_State: unknown}}]

  # The ATO-TS's sessions
  - name: ts-drops-leading-zeros
    role: ato-ts
    description: Keeps running numbers as integers, so that 00120034 becomes 120034.
    says: [{packet: ss126/*, where: {NID_OPERATIONAL: 1179700}, set: {NID_OPERATIONAL: 302003455}}]
  - name: ts-truncates-engine
    role: ato-ts
    description: Keeps ETCS identities in 16 bits, so that 16777000 becomes 65320.
    says: [{packet: ss126/*, where: {NID_ENGINE: 16777000}, set: {NID_ENGINE: 65320}}]
  - name: ts-accepts-any-version
    role: ato-ts
    description: Does not look at the versions that a train offers.
    hears: [{packet: ss126/handshake-request, set: {versions: {M_ATO_Version: 257}}}]
  - name: ts-demands-minor-version
    role: ato-ts
    description: Takes version 1.0 to be incompatible with its own 1.1.
    hears: [{packet: ss126/handshake-request, set: {versions: {if: {M_ATO_Version: 256}, M_ATO_Version: 0}}}]
  - name: ts-wrong-reject-reason
    role: ato-ts
    description: Gives one reason for every rejection, that nobody is in charge.
    says: [{packet: ss126/handshake-reject, set: {Q_Reject_Reason: trackside-in-charge-unknown}}]
  - name: ts-refuses-second-handshake
    role: ato-ts
    description: Ignores the handshake of a train with which it believes it has a session.
    hears: [{packet: ss126/handshake-request, where: {NID_ENGINE: {as: previous.NID_ENGINE}}, drop: true}]
  - name: ts-no-acknowledgement
    role: ato-ts
    description: Acknowledges no status report of a train that is available.
    hears: [{packet: ss126/status-report, where: {M_ATO_State: [AV, RE, EG]}, drop: true}]
  - name: ts-no-contact-information
    role: ato-ts
    description: Does not name the ATO-TS beyond its border.
    says: [{packet: ss126/segment-profile, set: {segments: {Q_ATOTS_Contact_Info_Dir: none}}}]
  - name: ts-refuses-handover
    role: ato-ts
    description: As ATO-TS 2, refers a train that is handed over back to ATO-TS 1.
    says:
      - packet: ss126/handshake-acknowledgement
        where: {NID_ATOTS: 2}
        set: {NID_PACKET_ATO: 2, Q_Reject_Reason: another-trackside-in-charge, NID_ATOTS: 1}

  # The ATO-TS's profiles and times
  - name: ts-silent-on-unknown-segment
    role: ato-ts
    description: Leaves a segment that it does not know out of its answer.
    says: [{packet: ss126/segment-profile, set: {segments: {remove: {Q_SP_Status: invalid}}}}]
  - name: ts-unavailable-for-invalid
    role: ato-ts
    description: Calls a journey unavailable when the request is invalid, so that the train waits.
    says: [{packet: ss126/journey-profile, where: {Q_JP_Status: invalid}, set: {Q_JP_Status: unavailable}}]
  - name: ts-date-stands-still
    role: ato-ts
    description: Works out the date for its timestamps once for each session.
    says: *date-ignored
  - name: ts-timetable-on-one-date
    role: ato-ts
    description: Gives times after midnight the date on which the journey began.
    says:
      - packet: ss126/journey-profile
        set: {segments: {timing_points: {if: {T_Latest_Arrival_Seconds: {max: 00:30}}, T_Latest_Arrival_Date: {add: -1}}}}
  - name: ts-local-time-in-journey
    role: ato-ts
    description: Sends the timetable in Central European Time instead of UTC.
    says:
      - packet: ss126/journey-profile
        set: {segments: {timing_points: {T_Latest_Arrival_Seconds: {add: 3600}, T_Departure_Seconds: {add: 3600}}}}
  - name: ts-no-summer-time
    role: ato-ts
    description: Never says that summer time applies.
    says: *no-summer-time
  - name: ts-summer-time-in-offset
    role: ato-ts
    description: Counts summer time into the offset from UTC as well, so that it applies twice.
    says: [{packet: ss126/segment-profile, set: {segments: {Q_UTC_Offset: {add: 4}}}}]
