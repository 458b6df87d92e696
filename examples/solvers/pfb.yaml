# Damped forward-backward on a market with noisy demand, with growing batches.
version: 1
game: {preset: cournot-damped}
solver: {name: pfb}
start: random
