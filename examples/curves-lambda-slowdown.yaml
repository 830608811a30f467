# atolab curves examples/curves-lambda-slowdown.yaml --plot curves.html
format: atolab-curves
version: 1
name: Freight train slowing to 40 km/h

train:
  length: 600 m
  brakes:
    kind: lambda
    position: freight-p
    brake_percentage: 80
    normal_service_deceleration: 0.2 m/s2

track:
  speed_limit: 100 km/h
  gradients:
    - {start: 0 m, gradient: 3 permille}
    - {start: 4800 m, gradient: -5 permille}

target:
  kind: mrsp
  position: 6000 m
  speed: 40 km/h

national_values:
  q_nvguiperm: true
  q_nvsbtsmperm: false
  m_nvkvint_freight:
    - {above: 0 km/h, value: 0.9}
    - {above: 80 km/h, value: 0.84}
  m_nvkrint: 1.0
