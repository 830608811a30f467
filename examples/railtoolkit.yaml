# An invented path and diesel train in the form of railtoolkit. One file may hold both.
schema_version: "2022.05"
paths:
  - id: branch
    name: Quarry branch
    characteristic_sections:  # m, km/h, ‰
      - [0, 40, 0]
      - [500, 80, 8]
      - [1800, 60, -5]
      - [2500, 60, 0]
trains:
  - id: local
    name: Branch line train
    formation: [locomotive, coach, coach]
vehicles:
  - id: locomotive
    vehicle_type: traction unit
    power_type: diesel
    length: 14
    mass: 64
    mass_traction: 64
    speed_limit: 100
    a_braking: -0.5
    rotation_mass: 1.1
    base_resistance: 2.5
    air_resistance: 8
    tractive_effort: [[0, 150000], [10, 130000], [20, 90000], [40, 50000], [50, 48000], [70, 30000], [100, 19000]]
  - id: coach
    vehicle_type: passenger
    length: 24
    mass: 30
    load_limit: 6
    speed_limit: 120
    rotation_mass: 1.05
    base_resistance: 1.8
    rolling_resistance: 0.7
    air_resistance: 3.5
