# AD-GEED as a rule file, on links that delay and lose messages.
version: 1
game: {preset: cournot-async, seed: 1}
solver:
  file: ad-geed.star
  steps: {primal: 0.03, dual: 4, aux: 4, rho: 1, relax: 0.6, weight: 0.002}
delay: {type: uniform, max: 3}
faults: {loss: 0.1}
