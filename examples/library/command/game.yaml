# A scenario for the solver that this folder adds to gnesim.
version: 1
game:
  type: cournot
  markets: [{price: 12, slope: 0.5, capacity: 9}]
  players:
    - {markets: [1], quadratic: 0.4, linear: 1}
    - {markets: [1], quadratic: 0.2, linear: 2}
    - {markets: [1], quadratic: 0.6, linear: 1}
    - {markets: [1], quadratic: 0.5, linear: 1.5}
graph: {type: ring}
solver:
  name: inertial-network
  steps: {primal: 0.15, dual: 0.4, aux: 0.3, gain: 1.5, inertia: -0.1}
