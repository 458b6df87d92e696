# Six prosumers on a ring trade over 96 quarter-hours.
#
# The model is that of Bianchi, Benenati and Grammatico (2023), and the figures are made up.
# g is bought from the grid, d generated, and l and r bought from the left and right neighbour.
version: 1
name: Peer-to-peer market
game:
  type: formula
  let:
    N: 6
    T: 96
    demand: p2p-demand.csv  # a row for each quarter-hour, and a column for each prosumer
    planned: [0.917, 1.2203, 0.5001, 0.8023, 0.6468, 0.5923]
    price[t]: 10 * mean(g[i, t] for i in 1..N)
  players:
    - for: i in 1..N
      name: Prosumer {i}
      variables: g[i, t], d[i, t], l[i, t], r[i, t] for t in 1..T
      lower: [0, 0, null, null]
      cost: sum(price[t] * g[i, t] + 5 * (d[i, t] - planned[i])^2 + l[i, t] + r[i, t]
            + 0.05 * (g[i, t]^2 + l[i, t]^2 + r[i, t]^2) for t in 1..T)
      constraints:
        - g[i, t] + d[i, t] + l[i, t] + r[i, t] == demand[t, i] for t in 1..T
  constraints:              # what one buys, its neighbour sells
    - r[i, t] + l[i % N + 1, t] == 0 for t in 1..T for i in 1..N
