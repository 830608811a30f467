# Faults of ETCS on the way from a start of mission into full supervision.
format: atolab-faults
version: 1
faults:
  - name: rbc-omits-on-sight
    role: rbc
    description: Sends its authorities without the mode profile for On Sight.
    says: [{packet: etcs/*, set: {packets: {remove: {NID_PACKET: 80}}}}]
  - name: etcs-ignores-report-location
    role: etcs-ob
    description: Skips a packet 58 that names a place to report from.
    hears: [{packet: etcs/*, set: {packets: {remove: {NID_PACKET: 58, locations: {Q_LGTLOC: 1}}}}}]
  - name: etcs-reports-too-far
    role: etcs-ob
    description: Reports positions 700 steps of Q_SCALE too far from the balise group.
    says: [{packet: etcs/position-report, set: {packets: {D_LRBG: {add: 700}}}}]
  - name: etcs-ignores-conditional-stop
    role: etcs-ob
    description: Neither obeys nor answers a conditional emergency stop.
    hears: [{packet: etcs/conditional-emergency-stop, drop: true}]
  - name: etcs-denies-conditional-stop
    role: etcs-ob
    description: Says that it has passed the place of every conditional emergency stop.
    says: [{packet: etcs/emergency-stop-acknowledged, set: {Q_EMERGENCYSTOP: 3}}]
  - name: etcs-reports-ten-axles
    role: etcs-ob
    description: Reports ten axles, whatever the engine has.
    says: [{packet: etcs/train-data, set: {packets: {if: {NID_PACKET: 11}, N_AXLE: 10}}}]
  - name: etcs-ignores-track-ahead-request
    role: etcs-ob
    description: Does not ask the driver whether the track ahead is free.
    hears: [{packet: etcs/track-ahead-free-request, drop: true}]
  - name: rbc-omits-sr-authorisation
    role: rbc
    description: Never lets a train run in Staff Responsible.
    says: [{packet: etcs/sr-authorisation, drop: true}]
