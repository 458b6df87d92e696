# Vehicles on a ring estimate only the average load; two exchanges a round.
version: 1
game: {preset: charging}
solver: {name: pfb-aggregative-node}
