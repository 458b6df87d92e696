# Vehicles on a ring estimate only the average load; one exchange a round.
version: 1
game: {preset: charging}
solver: {name: pfb-aggregative-edge}
