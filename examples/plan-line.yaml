# An invented line over a hill, with a slow curve on the way down.
format: atolab-line
version: 1
name: Hill line
tracks:
  - {id: main, start: 0 m, end: 9000 m}
speed_limits:
  - {start: 0 m, speed: 120 km/h}
  - {start: 5200 m, speed: 70 km/h}
  - {start: 5900 m, speed: 120 km/h}
gradients:
  - {start: 0 m, gradient: 0 ‰}
  - {start: 1200 m, gradient: 14 ‰}
  - {start: 3400 m, gradient: -9 ‰}
  - {start: 7000 m, gradient: 2 ‰}
curves:
  - {start: 5200 m, radius: 350 m}
  - {start: 5900 m}
