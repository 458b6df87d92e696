# Power control: each radio link spends the least power that gives it its data rate.
#
# A link's rate depends on the others' power, so it is a constraint of that link alone which
# holds its rivals' variables. The figures are made up.
version: 1
name: Power control
game:
  type: formula
  let:
    N: 3
    K: 2                                           # channels
    noise: 0.1
    gain: [[1.0, 0.7], [0.6, 0.9], [0.8, 0.8]]     # of link i on channel k
    leak: [[0, 0.05, 0.02], [0.04, 0, 0.06], [0.03, 0.05, 0]]  # into link i from link j
    need: [4, 3, 3.5]                              # bits per use
    interference[i, k]: noise + sum(leak[i, j] * p[j, k] for j in 1..N if j != i)
  players:
    - for: i in 1..N
      name: Link {i}
      variables: p[i, k] for k in 1..K
      lower: 0
      cost: sum(p[i, k] for k in 1..K)
      constraints:
        - sum(log2(1 + gain[i, k] * p[i, k] / interference[i, k]) for k in 1..K) >= need[i]
