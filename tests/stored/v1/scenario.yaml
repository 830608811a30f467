format: atolab-scenario
version: 1
name: One hop
seed: 1
network:
  name: unnamed line
  nid_c: 1
  rbc: 1
  altitude: 0 m
  electrification: 25 kV AC
  tracks:
  - {start: 0 m, end: 900 m, id: main, speed: null}
  points: []
  speed_limits:
  - {start: 0 m, speed: 60 km/h}
  gradients: []
  curves: []
  stations:
  - name: A
    platforms:
    - {start: 100 m, end: 250 m, id: '1', track: main, side: right, stop_up: null, stop_down: null}
  - name: B
    platforms:
    - {start: 400 m, end: 550 m, id: '1', track: main, side: right, stop_up: null, stop_down: null}
  balise_groups:
  - {id: 1, position: 12 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 2, position: 95 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 3, position: 125 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 4, position: 225 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 5, position: 255 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 6, position: 395 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 7, position: 425 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 8, position: 525 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 9, position: 555 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  - {id: 10, position: 885 m, track: main, balises: 2, direction: up, accuracy: 1 m, virtual: false}
  markers:
  - {id: U1, position: 290 m, direction: up, track: main, overlap: 100 m, release_speed: null}
  - {id: U2, position: 590 m, direction: up, track: main, overlap: 100 m, release_speed: null}
  - {id: D1, position: 360 m, direction: down, track: main, overlap: 100 m, release_speed: null}
  - {id: D2, position: 60 m, direction: down, track: main, overlap: 40 m, release_speed: null}
  level_crossings: []
  crossing_triggers: []
  radio_holes: []
  tunnels: []
  current_limits: []
  brake_restrictions: []
  class_b_areas: []
  national_values:
    v_nvshunt: 30 km/h
    v_nvstff: 40 km/h
    v_nvonsight: 30 km/h
    v_nvlimsuperv: 100 km/h
    v_nvunfit: 100 km/h
    v_nvrel: 40 km/h
    d_nvroll: 2 m
    q_nvsbtsmperm: true
    q_nvemrrls: false
    q_nvguiperm: false
    q_nvsbfbperm: false
    q_nvinhsmicperm: false
    v_nvallowovtrp: 0 km/h
    v_nvsupovtrp: 30 km/h
    d_nvovtrp: 200 m
    t_nvovtrp: 60 s
    d_nvpotrp: 200 m
    m_nvcontact: no-reaction
    t_nvcontact: null
    m_nvderun: true
    d_nvstff: null
    q_nvdriver_adhes: false
    a_nvmaxredadh1: 1 m/s2
    a_nvmaxredadh2: 0.7 m/s2
    a_nvmaxredadh3: 0.7 m/s2
    q_nvlocacc: 12 m
    m_nvavadh: 0.0
    m_nvebcl: 9
    m_nvkvint_freight:
    - {above: 0 km/h, value: 0.7}
    m_nvkvint_passenger:
    - {above: 0 km/h, value: 0.7, value_b: null}
    a_nvp12: 0 m/s2
    a_nvp23: 0 m/s2
    m_nvkrint:
    - {above: 0 m, value: 0.9}
    m_nvktint: 1.1
  ato:
    areas: []
    eoa_offset: 10 m
    stop_tolerance: 0.5 m
    stop_reached: 10 m
    reengage: beyond-crossing
  htd: null
  ataf: []
  automation:
    grade: 2
    areas: []
    places: []
train_types:
  unit:
    name: Suburban unit
    length: 60 m
    mass: 110 t
    rotating_mass: 6 %
    max_speed: 120 km/h
    resistance: {a: 1.4 kN, b: 0.00555555555556 kN/(km/h), c: 0.000293209876543 kN/(km/h)2}
    traction:
      max_force: 130 kN
      max_power: 1500 kW
      efficiency: 85 %
      lag: 0.4 s
      effort: []
      electric: true
    dynamic_brake: {max_force: 110 kN, max_power: 1500 kW, efficiency: 70 %, lag: 0.4 s}
    friction_brake: {max_force: 130 kN, delay: 0.2 s, lag: 0.6 s, release_lag: 0.6 s}
    brake_control: blended
    max_deceleration: 0.7 m/s2
    max_jerk: 0.6 m/s3
    driven_mass: 50 %
    doors: {opening_time: 3 s, closing_time: 4 s}
    etcs_brakes:
      position: passenger-p
      traction_cut_off_time: 1 s
      traction_cut_off_interface: true
      service_brake_interface: true
      service_brake_feedback: false
      adhesion_independent_brakes: false
      rotating_mass: null
      normal_service_deceleration: null
      kn_plus:
      - {above: 0 km/h, value: 0 m/s2}
      kn_minus:
      - {above: 0 km/h, value: 0 m/s2}
      kind: gamma
      emergency_deceleration:
      - {above: 0 km/h, value: 1.3 m/s2}
      service_deceleration:
      - {above: 0 km/h, value: 1 m/s2}
      k_dry:
      - level: 9
        factor:
        - {above: 0 km/h, value: 0.8}
      k_wet:
      - {above: 0 km/h, value: 1.0}
      emergency_build_up_time: 2.5 s
      service_build_up_time: 2.5 s
      emergency_reaction_time: null
      service_reaction_time: null
      reduced: []
    antenna: 5 m
    axles: null
    axle_load_category: C2
    cant_deficiency: 130
    monitors_integrity: false
    extensions: []
    stop_requests: {last_call: 1200 m, deadline: 800 m}
    automation: {grade: 2, sensor: null}
timetable:
  date: '2026-01-05'
  time_zone: UTC
  rules:
    extensions: []
    braking: 0.4 m/s2
    last_call: 15 s
    leeway: 5 s
    adhesion_witnesses: null
    slippery: low
  services:
  - number: '1'
    calls:
    - {station: A, platform: null, action: stop, arrival: null, departure: '08:00:00', arrival_window: 0 s, min_dwell: 15
        s, alignment: front, speed: null, doors: automatic}
    - {station: B, platform: null, action: stop, arrival: '08:00:55', departure: null, arrival_window: 0 s, min_dwell: 15
        s, alignment: front, speed: null, doors: automatic}
trains:
- number: '1'
  type: null
  engine: null
  driver: ato
  preparation: 15 s
  position_known: true
  ato_on: true
  errors: {mass: 5 %, resistance: 20 %, odometry: 1 %, satellite: 0.2 m, exact: false}
  crew: null
  perception: []
  remote: null
radio: {delay: 0.25 s, profile: b1, bearer: direct, faults: null}
limits: {stop_error: 0.5 m, lateness: 30 s, etcs_interventions: 0, overtime: 600 s}
events: []
assumptions:
- 'train Suburban unit: defaults for rotating_mass, brake_control, max_deceleration, max_jerk, driven_mass, doors, antenna,
  axles, axle_load_category, cant_deficiency, monitors_integrity, extensions, stop_requests, automation'
- 'markers: 4 placed, 40 m beyond each platform, before points and buffers and at most 2000 m apart, with overlaps of up to
  100 m'
- 'balise groups: 10 placed, 20 and 150 m before each stopping point, 60 m before each marker and at most 500 m apart'
