# Vehicles with batteries charge, and sell back at the peak, under one feeder limit.
#
# x[i, t] is the power of vehicle i in hour t, in kW. The figures are made up.
version: 1
name: Vehicles with batteries
game:
  type: formula
  let:
    N: 4
    T: 8
    base: [16, 19, 15, 9, 5, 4, 4, 7]  # the other load on the feeder, in kW
    feeder: 17
    arrives: [20, 12, 25, 8]           # energy on arrival and at departure, and capacity, in kWh
    leaves: [30, 24, 32, 22]
    size: [40, 30, 35, 24]
    rate: [7, 4, 7, 4]
    load[t]: base[t] + sum(x[i, t] for i in 1..N)
    level[i, t]: level[i, t - 1] + x[i, t] if t > 0 else arrives[i]
  players:
    - for: i in 1..N
      name: Car {i}
      variables: x[i, t] for t in 1..T
      lower: -rate[i]
      upper: rate[i]
      # The price rises with the load, and wear with the square of the power.
      cost: sum((0.1 + 0.01 * load[t]) * x[i, t] + 0.02 * x[i, t]^2 for t in 1..T)
      constraints:
        - level[i, t] >= 0.2 * size[i] for t in 1..T - 1
        - level[i, t] <= size[i] for t in 1..T - 1
        - level[i, T] == leaves[i]
  constraints:
    - load[t] <= feeder for t in 1..T
