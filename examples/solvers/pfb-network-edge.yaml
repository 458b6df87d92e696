# Firms hear only their neighbours on a ring, and estimate all decisions; one exchange a round.
version: 1
game: {preset: cournot-partial}
solver: {name: pfb-network-edge}
