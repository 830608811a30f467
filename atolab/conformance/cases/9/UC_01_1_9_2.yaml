format: atolab-case
version: 1
id: UC_01_1_9_2
title: Transmission quality of the video
purpose: >-
  The video runs without a break from switching on to switching off, over a link with delay and jitter, while the train
  is driven to a marker board. Its flow, volume and quality are logged. The limits for "acceptable" are ours.
requirements: [R_01_1_9_2]
needs: [remote-driving]
catches: [gateway-drops-video]

scenario:
  base: remote
  trains:
    - number: 12
      preparation: 3 s
      remote:
        picture: video
        measure: true
        picture_link: {delay: 60 ms, jitter: 40 ms}
        cameras: [{name: small, width: 256, height: 144, kbit_per_s: 150}]
  events:
    - {when: {time: 07:59:58}, do: {action: fail-etcs, train: 12}}
    - {when: {time: 07:59:59}, do: {action: switch-camera, train: 12}}
    - {when: {time: 08:00}, do: {action: permit-remote-driving, train: 12}}
    - {when: {time: 08:00:24}, do: {action: switch-camera, train: 12, on: false}}
until: 08:00:27

steps:
  - {says: The operator switches the camera on, tests: centre, see: remote/command, where: {M_CAMERA: 1}, within: 4 s}
  - id: shown
    says: A good picture appears
    tests: gateway
    see: screen/picture-state
    where: {state: good}
    within: 2 s
  - says: The video streams on, promptly and at its frame rate
    tests: gateway
    see: screen/video-second
    where: {frames: {min: 8}, latency_ms: {max: 300}}
    within: 3 s
    lasts: 20 s
  - {says: The train is driven by it, tests: centre, see: train/moving, after: shown, within: 8 s}
  - id: logged
    says: The log tells of acceptable loss, latency and quality
    tests: gateway
    see: screen/video-summary
    where: {frames_sent: {min: 240}, frame_loss: {max: 0.02}, latency_p95_ms: {max: 300}, psnr_db: {min: 30}}
    within: 25 s
  - {says: The camera goes off when told, tests: gateway, see: camera/video-stopped, within: 1 s}

never:
  - says: The picture freezes or degrades
    tests: gateway
    see: screen/picture-state
    where: {state: [frozen, degraded]}
    after: shown
    before: logged
