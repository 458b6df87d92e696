# A partial-information rule whose messages are rounded to a shrinking grid.
version: 1
game:
  type: cournot
  markets: [{price: 12, slope: 0.5, capacity: 9}, {price: 10, slope: 0.4, capacity: 6}]
  players:
    - {markets: [1, 2], quadratic: 0.4, linear: 1}
    - {markets: [1], quadratic: 0.2, linear: 2}
    - {markets: [1, 2], quadratic: 0.6, linear: 1}
    - {markets: [2], quadratic: 0.5, linear: 1.5}
graph: {type: ring}
solver:
  file: quantised.star
  steps: {primal: 0.15, gain: 1.5, dual: 0.4, aux: 0.3, spacing: 0.5, shrink: 0.97}
