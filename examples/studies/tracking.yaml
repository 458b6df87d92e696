# How well do vehicles follow a moving limit? Neighbours-only seeking against delay.
#
# All values are ours. Eight vehicles on a ring share a feeder in three slots. Its
# limit falls and then rises again, in steps that are 10,000 activations apart.
version: 1
game:
  type: aggregative
  slots:
    - {price: 6, slope: 1, capacity: 8}
    - {price: 7, slope: 1, capacity: 8}
    - {price: 8, slope: 1, capacity: 8}
  players:
    - {quadratic: 0.8, linear: 1.0, upper: 3}
    - {quadratic: 1.0, linear: 1.5, upper: 3}
    - {quadratic: 1.2, linear: 0.5, upper: 3}
    - {quadratic: 0.9, linear: 2.0, upper: 3}
    - {quadratic: 1.1, linear: 1.2, upper: 3}
    - {quadratic: 1.4, linear: 0.8, upper: 3}
    - {quadratic: 0.7, linear: 1.8, upper: 3}
    - {quadratic: 1.3, linear: 1.1, upper: 3}
graph: {type: ring}
solver: {name: ad-aggregative}
delay: {type: uniform, max: 3}
changes:
  - {at: 10000, name: limit 6, set: {game.slots.*.capacity: 6}}
  - {at: 20000, name: limit 4, set: {game.slots.*.capacity: 4}}
  - {at: 30000, name: limit 6, set: {game.slots.*.capacity: 6}}
  - {at: 40000, name: limit 8, set: {game.slots.*.capacity: 8}}
stop: {distance: 1e-2, max_steps: 500000}
sweep:
  seeds: 9
  vary:
    delay.max: [0, 3, 10, 30]
