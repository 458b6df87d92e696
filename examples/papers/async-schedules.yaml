# Cenedese et al.: AD-GENO with cyclic, delayed and uneven activation.
#
# The paper gives the game's ranges and cases A to C. We chose 100 random
# instances, delays drawn uniformly, firms 1 to 4 as the frequent ones, the target,
# and auto steps with a relaxation of 1 in all cases. We added case D, to tell
# uneven activation from random activation.
version: 1
game: {preset: cournot-async}
solver: {name: ad-geno, steps: {relax: 1}}
stop: {distance: 1e-6}
sweep:
  seeds: 100
  cases:
    - name: A cyclic
      set: {activation.type: cyclic}
    - name: B cyclic, delay up to 3
      set: {activation.type: cyclic, delay: {type: uniform, max: 3}}
    - name: C uneven chances
      set: {activation: {type: weighted, weights: [2, 2, 2, 2, 1, 1, 1, 1]}}
    - name: D even chances
      set: {activation.type: uniform}
