# The three layouts of annex C of EUG 16E042. It gives no train and no lengths but the 25 m, so the rest is ours:
# sections of one braking distance, which the second layout cuts into three.
format: atolab-headway
version: 1
name: The layouts of annex C
train:
  length: 200 m
  brakes: {kind: lambda, brake_percentage: 135}
  position_error: 30 m
track: {speed_limit: 160 km/h}
layouts:
  - {name: Conventional, sections: [2830 m, 2830 m, 2830 m, 2830 m]}
  - {name: Detection kept, sections: [2830 m, 2830 m, 2830 m, 2830 m], virtual: 950 m}
  - {name: Detection reduced, sections: [5660 m, 5660 m], virtual: 25 m}
