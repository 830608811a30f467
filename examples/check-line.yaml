# A line of our own invention with Hybrid Train Detection, and some flaws for `atolab check` to find.
format: atolab-line
version: 1
name: Moorland loop
tracks:
  - {id: west, start: 0 m, end: 4 km}
  - {id: through, start: 4 km, end: 5 km}
  - {id: loop, start: 4 km, end: 5 km}
  - {id: east, start: 5 km, end: 10 km}
points:
  - {id: W1, toe: west, normal: through, reverse: loop}
  - {id: W2, toe: east, normal: through, reverse: loop}
speed_limits: [{start: 0 m, speed: 120 km/h}]
stations:
  - {name: Moorfoot, platforms: [{track: west, start: 200 m, end: 350 m}]}
  - {name: Moorhead, platforms: [{track: east, start: 9600 m, end: 9750 m}]}
level_crossings: [{id: Peat Road, start: 2400 m, end: 2410 m}]
radio_holes: [{start: 7000 m, end: 7300 m}]
national_values: {t_nvcontact: 40 s}
htd:
  areas: [{start: 0 m, end: 10 km, vss_length: 500 m}]
  ttd_borders:
    - {track: west, position: 2300 m}
    - {track: west, position: 3880 m}
    - {track: through, position: 4120 m}
    - {track: through, position: 4880 m}
    - {track: loop, position: 4120 m}
    - {track: loop, position: 4880 m}
    - {track: east, position: 5120 m}
    - {track: east, position: 6900 m}
    - {track: east, position: 7400 m}
  vss_borders: [{track: east, position: 7150 m}]
  timers: {ghost_propagation: 20 s, disconnect_propagation: 20 min}
