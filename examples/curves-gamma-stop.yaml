# atolab curves examples/curves-gamma-stop.yaml --plot curves.html
format: atolab-curves
version: 1
name: Multiple unit stopping at a signal in autumn

train:
  length: 150 m
  max_speed: 160 km/h
  position_error: 15 m
  brakes:
    kind: gamma
    emergency_deceleration:
      - {above: 0 km/h, value: 1.3 m/s2}
      - {above: 120 km/h, value: 1.1 m/s2}
    service_deceleration: 1.0 m/s2
    k_dry:
      - {level: 4, factor: 0.88}
      - {level: 9, factor: 0.8}
    k_wet: 0.95
    emergency_build_up_time: 2 s
    service_build_up_time: 3 s
    rotating_mass: 8 %

track:
  speed_limit: 160 km/h
  gradients:
    - {start: 0 m, gradient: 0 permille}
    - {start: 3200 m, gradient: -12 permille}
    - {start: 4300 m, gradient: 4 permille}
  slippery:
    - {start: 4100 m, end: 4500 m}

target:
  kind: eoa
  position: 5000 m
  svl_beyond: 100 m
  release_speed: on-board
  last_balise_before: 150 m

national_values:
  m_nvebcl: 4
