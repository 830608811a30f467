format: atolab-case
version: 1
id: UC_01_1_9_3
title: The operator's view of the video
purpose: >-
  Three camera settings take turns in one run, without a break in the picture. Each leaves its log and a still, and a
  blank form is left for an operator's ratings. Whether a setting is usable is for that operator to say.
requirements: [R_01_1_9_3]
needs: [remote-driving]
catches: [gateway-keeps-camera]

scenario:
  base: remote
  trains:
    - number: 12
      preparation: 3 s
      remote:
        picture: video
        measure: true
        cameras:
          - {name: normal, width: 256, height: 144, kbit_per_s: 150}
          - {name: wide, width: 320, height: 180, field_of_view_deg: 90, tilt_deg: -8}
          - {name: tele, width: 192, height: 108, frames_per_s: 15, kbit_per_s: 100, field_of_view_deg: 15}
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12}}
    - {when: {time: 08:00:08}, do: {action: switch-camera, train: 12, setting: wide}}
    - {when: {time: 08:00:14}, do: {action: switch-camera, train: 12, setting: tele}}
    - {when: {time: 08:00:21}, do: {action: switch-camera, train: 12, on: false}}
until: 08:00:23

steps:
  - {says: The video starts, tests: gateway, see: camera/video-started, where: {name: normal}, within: 6 s}
  - {id: shown, says: A good picture appears, tests: gateway, see: screen/picture-state, where: {state: good}, within: 2 s}
  - {says: The train is driven by it, tests: centre, see: train/moving, within: 6 s}
  - says: The camera changes to the setting wide
    tests: gateway
    see: camera/camera-changed
    where: {name: wide, field_of_view_deg: 90}
    within: 8 s
  - id: last
    says: The camera changes to the setting tele
    tests: gateway
    see: camera/camera-changed
    where: {name: tele, frames_per_s: 15}
    within: 8 s
  - says: The setting normal is logged, with its quality
    tests: gateway
    see: screen/video-summary
    where: {camera: normal, frames_shown: {min: 25}, psnr_db: {min: 25}}
    after: last
    within: 8 s
  - says: The setting wide is logged, with its quality
    tests: gateway
    see: screen/video-summary
    where: {camera: wide, frames_shown: {min: 25}, psnr_db: {min: 25}}
    after: last
    within: 8 s
  - says: The setting tele is logged, with its quality
    tests: gateway
    see: screen/video-summary
    where: {camera: tele, frames_shown: {min: 25}, psnr_db: {min: 25}}
    after: last
    within: 8 s
  - {id: ended, says: The camera goes off when told, tests: gateway, see: camera/video-stopped, within: 1 s}

never:
  - says: The picture freezes or degrades
    tests: gateway
    see: screen/picture-state
    where: {state: [frozen, degraded]}
    after: shown
    before: ended
