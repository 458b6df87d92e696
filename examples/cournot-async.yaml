# AD-GENO: eight firms in three markets wake at random and read stale messages.
version: 1
seed: 1
game: {preset: cournot-async}
graph: {type: competition}
solver: {name: ad-geno, steps: auto}
activation: {type: uniform}
delay: {type: uniform, max: 3}
