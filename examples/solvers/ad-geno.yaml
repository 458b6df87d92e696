# Asynchronous, with one auxiliary vector per player; half the firms wake twice as often.
version: 1
game: {preset: cournot-async}
solver: {name: ad-geno}
activation: {type: weighted, weights: [2, 2, 2, 2, 1, 1, 1, 1]}
delay: {type: geometric, mean: 2, max: 8}
