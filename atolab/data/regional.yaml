# A single-track regional line of our own invention. Two trains cross in the loop at Millbrook.
format: atolab-scenario
version: 1
name: Alder Valley line
seed: 1

network:
  name: Alder Valley line
  altitude: 210 m
  electrification: 15 kV AC
  tracks:
    - {id: west, start: 0 m, end: 5600 m}
    - {id: through, start: 5600 m, end: 6400 m}
    - {id: loop, start: 5600 m, end: 6400 m, speed: 60 km/h}
    - {id: east, start: 6400 m, end: 12400 m}
  points:
    - {id: W1, toe: west, normal: through, reverse: loop}
    - {id: W2, toe: east, normal: through, reverse: loop}
  speed_limits:
    - {start: 0 m, speed: 60 km/h}
    - {start: 600 m, speed: 120 km/h}
    - {start: 3900 m, speed: 90 km/h}
    - {start: 4700 m, speed: 100 km/h}
    - {start: 7000 m, speed: 120 km/h}
    - {start: 10300 m, speed: 100 km/h}
    - {start: 11800 m, speed: 60 km/h}
  gradients:
    - {start: 0 m, gradient: 0 permille}
    - {start: 800 m, gradient: 8 permille}
    - {start: 2500 m, gradient: 2 permille}
    - {start: 3300 m, gradient: 16 permille}
    - {start: 5300 m, gradient: 0 permille}
    - {start: 6800 m, gradient: -12 permille}
    - {start: 8900 m, gradient: -2 permille}
    - {start: 9800 m, gradient: 6 permille}
    - {start: 11600 m, gradient: 0 permille}
  curves:
    - {start: 3950 m, radius: 450 m}
    - {start: 4650 m}
  stations:
    - name: Aldermouth
      platforms: [{track: west, start: 150 m, end: 290 m, side: left}]
    - name: Heron Marsh
      platforms: [{track: west, start: 2800 m, end: 2900 m}]
    - name: Millbrook
      platforms:
        - {id: 1, track: through, start: 5930 m, end: 6070 m, side: right}
        - {id: 2, track: loop, start: 5930 m, end: 6070 m, side: left}
    - name: Quarry Halt
      platforms: [{track: east, start: 9200 m, end: 9300 m, side: left}]
    - name: Alder Head
      platforms: [{track: east, start: 12110 m, end: 12250 m}]
  level_crossings:
    - {id: Marsh Lane, start: 1900 m, end: 1912 m}
    - {id: Quarry Road, start: 9650 m, end: 9665 m}
  tunnels:
    - {start: 7500 m, end: 7900 m, category: single-track}
  radio_holes:
    - {start: 7450 m, end: 7950 m}

train_types:
  regional:
    name: Regional unit
    length: 75 m
    mass: 135 t
    rotating_mass: 7 %
    max_speed: 140 km/h
    resistance: {a: 1.6 kN, b: 22 N/(m/s), c: 4.2 N/(m/s)^2}
    traction: {max_force: 160 kN, max_power: 2000 kW}
    dynamic_brake: {max_force: 130 kN, max_power: 2000 kW}
    friction_brake: {max_force: 150 kN}
    brake_control: blended
    max_deceleration: 0.8 m/s^2
    max_jerk: 0.6 m/s^3
    driven_mass: 50 %
    doors: {opening_time: 3 s, closing_time: 4 s}
    etcs_brakes: {kind: lambda, brake_percentage: 170}
    antenna: 5 m
    axle_load_category: B2
    cant_deficiency: 150

timetable:
  date: 2026-05-04
  time_zone: Europe/Berlin
  services:
    - number: 4101
      calls:
        - {station: Aldermouth, departure: 08:00}
        - {station: Heron Marsh, action: on-request, arrival: 08:02:35, departure: 08:03}
        - {station: Millbrook, platform: 1, arrival: 08:06, departure: 08:07}
        - {station: Quarry Halt, action: on-request, arrival: 08:09:50, departure: 08:10:15}
        - {station: Alder Head, arrival: 08:13:10}
    - number: 4102
      calls:
        - {station: Alder Head, departure: 08:00}
        - {station: Quarry Halt, action: on-request, arrival: 08:02:50, departure: 08:03:15}
        - {station: Millbrook, platform: 2, arrival: 08:06:15, departure: 08:07:15}
        - {station: Heron Marsh, action: on-request, arrival: 08:10:20, departure: 08:10:45}
        - {station: Aldermouth, arrival: 08:13:25}

limits: {lateness: 5 s}

# The other two request stops are not asked for, so the trains run through.
events:
  - when: {time: 07:59:50}
    do: {action: request-stop, train: 4101, station: Heron Marsh}
  - when: {train: 4102, stops_at: Millbrook}
    after: 10 s
    do: {action: request-stop, train: 4102, station: Heron Marsh}
