# A journey of two minutes. Its limit of lateness allows for holds, and for a machine too busy for the pace.
format: atolab-scenario
version: 1
name: Short line
network:
  tracks: [{id: main, start: 0 m, end: 1100 m}]
  speed_limits: [{start: 0 m, speed: 60 km/h}]
  stations:
    - {name: West, platforms: [{start: 100 m, end: 200 m}]}
    - {name: Middle, platforms: [{start: 400 m, end: 500 m}]}
    - {name: East, platforms: [{start: 700 m, end: 800 m}]}
train_types: {unit: ../../examples/train.yaml}
timetable:
  services:
    - number: 12
      calls:
        - {station: West, departure: 08:00}
        - {station: Middle, arrival: 08:00:50, departure: 08:01:05, min_dwell: 10 s}
        - {station: East, arrival: 08:01:55}
trains: [{number: 12, preparation: 15 s}]
limits: {lateness: 1 h, overtime: 1 h}
