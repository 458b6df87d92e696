# Huang and Hu: Douglas-Rachford with growing and constant numbers of inner steps.
#
# The paper gives the ranges, the noise, the three schedules and all steps but one.
# We chose that one (rho, on the multipliers' consensus), 4 random instances and
# the number of rounds.
version: 1
game: {preset: cournot-dr}
solver:
  name: douglas-rachford
  steps: {gain: 10, primal: 0.02, dual: 0.1, estimate: 0.5, aux: 0.5, relax: 0.5, rho: 1}
stop: {max_steps: 2000}
sweep:
  seeds: 4
  cases:
    - {name: T = 20 + 0.001 k^2.1, set: {solver.batch: {base: 20, scale: 0.001, power: 2.1}}}
    - {name: T = 20 + k, set: {solver.batch: {base: 20, scale: 1}}}
    - {name: T = 20, set: {solver.batch: 20}}
