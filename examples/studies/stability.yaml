# How much delay can a game take? A map of AD-GENO over delay and relaxation.
#
# All values are ours: 9 random instances with eight firms, uniform activation,
# delays drawn uniformly, and auto for every step but the relaxation.
version: 1
game: {preset: cournot-async}
solver: {name: ad-geno}
delay: {type: uniform, max: 3}
stop: {distance: 1e-6, max_steps: 2e5}
sweep:
  seeds: 9
  vary:
    delay.max: [0, 5, 10, 20, 35, 50, 100, 200]
    solver.steps.relax: [0.05, 0.1, 0.2, 0.4, 0.7, 1, 1.4]
