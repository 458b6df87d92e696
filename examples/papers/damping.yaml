# Franci and Grammatico, 2020: the forward-backward method with three dampings.
#
# The paper gives the ranges, the graph, the steps and the random start. We chose
# 20 random instances, a deviation of 0.1 for the slopes, the batch and the length.
version: 1
game: {preset: cournot-damped}
solver:
  name: pfb
  steps: {primal: 0.03, aux: 0.2, dual: 0.03, relax: 1}
  batch: {base: 1, scale: 1, power: 1.5}
start: random
stop: {distance: 1e-3}
sweep:
  seeds: 20
  vary:
    solver.steps.relax: [0.4, 0.7, 1]
