# A starting marker of our own invention. docs/ataf.md lists the keys left to their defaults.
format: atolab-ataf
version: 1
name: Starting marker at Ash
site:
  group_to_limit: 70 m
  previous_group: 200 m
  location_accuracy: 1 m
traffic:
  shortest_vehicle: 30 m
  speed: {min: 5 km/h, max: 30 km/h}
delays:
  report: {min: 0.5 s, max: 2.5 s}
  detection: {min: 0.5 s, max: 1.5 s}
  emergency_stop: {min: 0.5 s, max: 2 s}
