# Faults that bear on Hybrid Train Detection.
format: atolab-faults
version: 1
faults:
  - name: rbc-ignores-integrity
    role: rbc
    description: Takes every confirmation of train integrity for no information.
    hears: [{packet: etcs/*, set: {packets: {if: {Q_INTEGRITY: 1}, Q_INTEGRITY: 0}}}]
  - name: rbc-ignores-integrity-loss
    role: rbc
    description: Takes a loss of train integrity for no information.
    hears: &no-loss [{packet: etcs/*, set: {packets: {if: {Q_INTEGRITY: 3}, Q_INTEGRITY: 0}}}]
  - name: rbc-ignores-speed
    role: rbc
    description: Takes every train to be at standstill, so no shadow check succeeds.
    hears: [{packet: etcs/*, set: {packets: {if: {NID_PACKET: 0}, V_TRAIN: 127}}}]
  - name: rbc-overrates-speed
    role: rbc
    description: Takes the reported speed for five times what it is, so a shadow check succeeds too far from the border.
    hears: [{packet: etcs/*, set: {packets: {if: {V_TRAIN: {max: 24}}, V_TRAIN: {scale: 5}}}}]
  - name: rbc-ignores-end-of-mission
    role: rbc
    description: Skips message 150.
    hears: [{packet: etcs/end-of-mission, drop: true}]
  - name: rbc-trusts-driver
    role: rbc
    description: Takes integrity confirmed by the driver for integrity confirmed by a device.
    hears: [{packet: etcs/*, set: {packets: {if: {Q_INTEGRITY: 2}, Q_INTEGRITY: 1}}}]
  - name: rbc-sends-no-conditional-stop
    role: rbc
    description: Leaves an authority as it is when a VSS in it becomes unknown.
    says: [{packet: etcs/conditional-emergency-stop, drop: true}]
  - name: etcs-hides-integrity-loss
    role: etcs-ob
    description: Reports no integrity information when its train has lost it.
    says: *no-loss
