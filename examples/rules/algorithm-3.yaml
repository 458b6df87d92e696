# Algorithm 3 of Cenedese et al. as printed, and with our corrections.
# `gnesim run` shows the printed form miss the equilibrium; `gnesim sweep` compares them all.
version: 1
game: {preset: cournot-async, seed: 1}
solver:
  file: algorithm-3.star
  steps: {primal: 0.03, dual: 0.08, aux: 0.5, rho: 0.7, relax: 0.8}
stop: {distance: 1e-6, max_steps: 100000}
sweep:
  cases:
    - {name: as printed, set: {solver.steps.fix_rho: 0}}
    - {name: all but rho corrected, set: {solver.steps.fix_factor: 1, solver.steps.fix_mu: 1}}
    - {name: all but the factor corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_mu: 1}}
    - {name: all but mu corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_factor: 1}}
    - {name: corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_factor: 1, solver.steps.fix_mu: 1}}
    - {name: ad-geno, set: {solver.name: ad-geno}}
