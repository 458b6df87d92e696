# A rule that sees the values of its cost, and never a gradient.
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
  file: payoff-based.star
  steps: {alpha: 0.1, beta: 0.1, radius: 0.01}
delay: {type: uniform, max: 3}
