# A commented starter: three farms share a river.
#
#   gnesim check FILE    validates it, and shows which solvers fit
#   gnesim run FILE      lets the players find the equilibrium
#   gnesim solve FILE    finds it centrally
#
# Only `game` is required. `gnesim init --list` shows other kinds of game, and
# `gnesim init --example batteries` one with indices, sums and a family of players.
version: 1
seed: 1                    # drives every random draw

game:
  type: formula            # or affine, cournot, aggregative; or `preset: cournot-async`
  let:                     # constants and sub-expressions, in any order
    total: north + middle + south
    price: 12 - 0.5*total
  players:                 # each minimises its cost over its own variables
    - {name: North, variables: [north], lower: 0, upper: 10, cost: "0.4*north^2 + north - price*north"}
    - {name: Middle, variables: [middle], lower: 0, upper: 10, cost: "0.2*middle^2 + 2*middle - price*middle"}
    - {name: South, variables: [south], lower: 0, upper: 10, cost: "0.6*south^2 + south - price*south"}
  constraints:             # shared, with <=, >= or ==; a player may have its own too
    - total <= 9

graph: {type: competition} # who talks to whom: also complete, ring, path, star, grid, random, regular, edges

solver:
  name: ad-geno            # asynchronous; sd-geno is its twin in rounds
  steps: auto              # or theory, or a map such as {relax: 0.3}

activation: {type: uniform}    # who wakes next: also cyclic, weighted, trace
delay: {type: uniform, max: 3} # steps until a message is readable: also none, constant, geometric, trace

# Without `stop`, the run ends within 1e-6 of the equilibrium.
# stop: {distance: 1e-8, max_steps: 100000}
