# ETCS packet 27, for `atolab encode etcs-packet-track examples/speed-profile.yaml`
NID_PACKET: 27
Q_DIR: 1
Q_SCALE: 2
speeds:
  - {D_STATIC: 0, V_STATIC: 32, Q_FRONT: 0, categories: []}
  - {D_STATIC: 250, V_STATIC: 127, Q_FRONT: 1, categories: []}
