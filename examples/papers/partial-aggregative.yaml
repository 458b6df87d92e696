# Franci and Grammatico, 2022: node against edge solver on vehicle charging.
#
# The paper gives the ranges, the two graphs and the 100 runs. We chose one
# instance, deviations of 0.05 for the prices and the linear costs,
# the batch, the target, and auto steps where the paper halves the unstable ones.
version: 1
game: {preset: charging, seed: 1}
solver:
  batch: {base: 1, scale: 1, power: 1.5}
stop: {distance: 1e-3}
sweep:
  seeds: 100
  cases:
    - {name: node, set: {solver.name: pfb-aggregative-node}}
    - {name: edge, set: {solver.name: pfb-aggregative-edge}}
  vary:
    graph.type: [complete, ring]
