# Algorithm 3 of Cenedese et al. as printed, and with our corrections.
# `gnesim run` shows the printed form miss the equilibrium; `gnesim sweep` compares them all.
# The slip in rho is harmless at rho = 1, and that in the factor while 2 aux rho^2 < 1,
# so these steps avoid both.
version: 1
game:
  type: cournot
  markets: [{price: 12, slope: 0.5, capacity: 9}, {price: 10, slope: 0.4, capacity: 6}]
  players:
    - {markets: [1, 2], quadratic: 0.4, linear: 1}
    - {markets: [1], quadratic: 0.2, linear: 2}
    - {markets: [1, 2], quadratic: 0.6, linear: 1}
    - {markets: [2], quadratic: 0.5, linear: 1.5}
graph: {type: ring}
solver:
  file: algorithm-3.star
  steps: {primal: 0.25, dual: 0.1, aux: 2, rho: 0.7, relax: 0.8}
stop: {distance: 1e-6, max_steps: 20000}
sweep:
  cases:
    - {name: as printed, set: {solver.steps.fix_rho: 0}}
    - {name: all but rho corrected, set: {solver.steps.fix_factor: 1, solver.steps.fix_mu: 1}}
    - {name: all but the factor corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_mu: 1}}
    - {name: all but mu corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_factor: 1}}
    - {name: corrected, set: {solver.steps.fix_rho: 1, solver.steps.fix_factor: 1, solver.steps.fix_mu: 1}}
    - {name: ad-geno, set: {solver.name: ad-geno}}
