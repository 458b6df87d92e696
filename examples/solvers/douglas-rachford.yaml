# Douglas-Rachford splitting with a stochastic inner solver, on noisy prices.
version: 1
game: {preset: cournot-dr}
solver: {name: douglas-rachford}
