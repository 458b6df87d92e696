# How long may a network stay split? Convergence against the dwell time.
#
# All values are ours. Eight firms talk in pairs: two matchings of a ring take
# turns, each for graph.every activations. Eight activations are one round.
version: 1
game: {preset: cournot-async}
graph:
  type: switching
  every: 8
  graphs:
    - {type: edges, edges: [[1, 2], [3, 4], [5, 6], [7, 8]]}
    - {type: edges, edges: [[2, 3], [4, 5], [6, 7], [8, 1]]}
stop: {distance: 1e-6, max_steps: 2e6}
sweep:
  seeds: 9
  vary:
    graph.every: [8, 40, 160, 400]
    solver.name: [ad-geno, ad-network]
