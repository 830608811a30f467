# Faults at the two ends of remote driving.
format: atolab-faults
version: 1
faults:
  # The control centre
  - name: centre-drives-unpermitted
    role: centre
    description: Claims the train under a permission of its own making, without waiting for the dispatcher.
    says:
      - packet: remote/command
        where: {NID_PERMISSION: none}
        set: {NID_PERMISSION: 1, V_PERMITTED: 30 km/h, D_PERMITTED: unlimited, N_CLAIM: 1}
  - name: centre-misses-boards
    role: centre
    description: Shows a picture in which no marker board can be made out.
    hears: [{packet: remote/sketch, set: {boards: {remove: {}}}}]
  - name: centre-misses-objects
    role: centre
    description: Shows a picture in which nothing on or beside the track can be made out.
    hears: [{packet: remote/sketch, set: {objects: {remove: {}}}}]
  - name: centre-misses-fog
    role: centre
    description: Takes the view for clear, whatever the weather.
    hears: [{packet: remote/sketch, set: {D_VISIBILITY: 1000 m}}]
  - name: centre-misreads-crossings
    role: centre
    description: Takes every level crossing for closed to the road.
    hears: [{packet: remote/sketch, set: {crossings: {M_SIGNAL: lights-on}}}]
  - name: centre-ignores-picture
    role: centre
    description: Calls a poor picture good, and lets the train run on.
    says:
      - packet: remote/command
        where: {Q_PICTURE: [degraded, frozen]}
        set: {Q_PICTURE: good, M_LEVER: 0, T_PICTURE: {as: previous.T_ECHO}}

  # The train
  - name: gateway-ignores-brake
    role: gateway
    description: Passes traction on, but no brake.
    hears: [{packet: remote/command, where: {M_LEVER: {max: -1}}, set: {M_LEVER: 0}}]
  - name: gateway-ignores-horn
    role: gateway
    description: Never sounds the horn.
    hears: [{packet: remote/command, set: {Q_HORN: 0}}]
  - name: gateway-drops-video
    role: gateway
    description: Switches the camera off after some seconds.
    hears: [{packet: remote/command, where: {M_CAMERA: {min: 1}}, skip: 80, set: {M_CAMERA: 0}}]
  - name: gateway-keeps-camera
    role: gateway
    description: Stays with the first camera setting.
    hears: [{packet: remote/command, where: {M_CAMERA: {min: 2}}, set: {M_CAMERA: 1}}]
  - name: gateway-hides-malfunction
    role: gateway
    description: Does not alert the centre to a malfunction.
    says: [{packet: remote/status, set: {Q_ALERTS: {clear: malfunction}}}]
  - name: gateway-hides-override
    role: gateway
    description: Tells the centre that it is in control, although the attendant has overridden it.
    says:
      - packet: remote/status
        where: {M_CONTROL: attendant}
        set: {M_CONTROL: centre, M_HINDRANCE: none, Q_ALERTS: {clear: override}}
