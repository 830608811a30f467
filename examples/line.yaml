# Three stations on one track, of our own invention. Markers and balises are placed by default.
format: atolab-line
version: 1
name: Harbour branch
tracks:
  - {id: main, start: 0 m, end: 3.6 km}
speed_limits:
  - {start: 0 m, speed: 80 km/h}
  - {start: 2.2 km, speed: 60 km/h}
gradients:
  - {start: 0 m, gradient: 0 permille}
  - {start: 600 m, gradient: 10 permille}
  - {start: 1.9 km, gradient: -6 permille}
stations:
  - {name: Harbour, platforms: [{start: 100 m, end: 200 m}]}
  - {name: Market, platforms: [{start: 1500 m, end: 1600 m, side: left}]}
  - {name: Lighthouse, platforms: [{start: 3200 m, end: 3300 m}]}
