# Firms hear only their neighbours on a ring, and estimate all decisions; two exchanges a round.
version: 1
game: {preset: cournot-partial}
solver: {name: pfb-network-node}
