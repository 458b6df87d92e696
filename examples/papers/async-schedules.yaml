# Cenedese et al.: AD-GENO with cyclic, delayed and uneven activation.
#
# The paper gives the game's ranges and the three cases. We chose 20 random
# instances, delays drawn uniformly, firms 1 to 4 as the frequent ones, and the
# steps: auto, with one relaxation for all cases so that only the schedule differs.
version: 1
game: {preset: cournot-async}
solver: {name: ad-geno, steps: {relax: 1}}
stop: {distance: 1e-6}
sweep:
  seeds: 20
  cases:
    - name: A cyclic
      set: {activation.type: cyclic}
    - name: B cyclic, delay up to 3
      set: {activation.type: cyclic, delay: {type: uniform, max: 3}}
    - name: C uneven chances
      set: {activation: {type: weighted, weights: [2, 2, 2, 2, 1, 1, 1, 1]}}
