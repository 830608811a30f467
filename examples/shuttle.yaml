# The dispatcher holds a train at Market, and releases it before it is due to leave.
format: atolab-scenario
version: 1
name: Harbour shuttle
network: line.yaml
train_types: {unit: train.yaml}
timetable:
  services:
    - number: 12
      calls:
        - {station: Harbour, departure: 08:00}
        - {station: Market, arrival: 08:01:50, departure: 08:02:40}
        - {station: Lighthouse, arrival: 08:05}
events:
  - when: {train: 12, passes: 1 km}
    do: {action: hold, train: 12, station: Market}
  - when: {train: 12, stops_at: Market}
    after: 30 s
    do: {action: release, train: 12, station: Market}
