# Wardrop traffic: drivers from two towns choose routes over five roads, one of them a capped bridge.
#
# Drivers have travel times, and no cost of which those are the gradient. The price of the
# bridge's row is the toll, in minutes, that keeps it within its cap. The figures are made up.
version: 1
name: Traffic
game:
  type: formula
  let:
    free: [12, 4, 5, 3, 10]  # minutes on each empty road
    size: [4, 3, 5, 3, 3]    # thousands of cars an hour
    drivers: [6, 5]
    uses:                    # uses[town, route, road]
      - [[1, 0, 0, 0, 0], [0, 1, 1, 0, 0]]
      - [[0, 0, 1, 1, 0], [0, 0, 0, 0, 1]]
    flow[a]: sum(uses[o, r, a] * f[o, r] for o in 1..2 for r in 1..2)
    time[a]: free[a] * (1 + 0.15 * (flow[a] / size[a])^4)
  players:
    - for: o in 1..2
      name: Town {o}
      variables: f[o, r] for r in 1..2
      lower: 0
      budget: drivers[o]
      gradient: sum(uses[o, r, a] * time[a] for a in 1..5) for r in 1..2
  constraints:
    - flow[3] <= 5
