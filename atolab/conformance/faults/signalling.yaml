# Faults of ETCS at level crossings, in radio holes and at balises.
format: atolab-faults
version: 1
faults:
  - name: rbc-omits-crossing
    role: rbc
    description: Does not tell trains of a crossing that is not protected.
    says: &no-crossings [{packet: etcs/*, set: {packets: {remove: {NID_PACKET: 88}}}}]
  - name: etcs-ignores-crossing
    role: etcs-ob
    description: Skips packet 88.
    hears: *no-crossings
  - name: rbc-never-reports-protection
    role: rbc
    description: Does not tell trains that a crossing has become protected.
    says: &no-protection [{packet: etcs/*, set: {packets: {remove: {NID_PACKET: 88, Q_LXSTATUS: 0}}}}]
  - name: etcs-ignores-protection
    role: etcs-ob
    description: Goes on supervising a crossing that has become protected.
    hears: *no-protection
  - name: rbc-wrong-crossing-speed
    role: rbc
    description: Sends a crossing's speed in km/h, where steps of 5 km/h are due.
    says: [{packet: etcs/*, set: {packets: {if: {NID_PACKET: 88}, V_LX: {scale: 5}}}}]
  - name: rbc-no-stop-at-crossing
    role: rbc
    description: Never asks for a stop before an unprotected crossing.
    says: [{packet: etcs/*, set: {packets: {if: {NID_PACKET: 88, Q_STOPLX: 1}, Q_STOPLX: 0}}}]
  - name: rbc-omits-radio-hole
    role: rbc
    description: Does not announce radio holes.
    says: &no-holes [{packet: etcs/*, set: {packets: {remove: {NID_PACKET: 68, conditions: {M_TRACKCOND: 4}}}}}]
  - name: etcs-ignores-radio-hole
    role: etcs-ob
    description: Goes on supervising T_NVCONTACT in an announced radio hole.
    hears: *no-holes
  - name: etcs-ignores-virtual-balises
    role: etcs-ob
    description: Does not take the groups of its virtual balise reader, numbered from 100 on.
    hears: [{packet: balise/telegram, where: {NID_BG: {min: 100}}, drop: true}]
