# An event-triggered rule. The sweep shows what each threshold saves in messages.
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
  file: event-triggered.star
  steps: {alpha: 0.1, beta: 0.05, threshold: 1, shrink: 0.987}
delay: {type: uniform, max: 3}
sweep:
  vary: {solver.steps.threshold: [0, 0.1, 1]}
  seeds: 5
