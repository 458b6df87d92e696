# Rock, paper, scissors in mixed strategies, where a win with rock counts double.
#
# The game is monotone but not strongly so. Both play rock, paper and scissors as 1 : 2 : 1.
version: 1
name: Matrix game
game:
  type: formula
  let:
    A: [[0, -1, 2], [1, 0, -1], [-2, 1, 0]]  # what the column player pays the row player
    n: len(A)
    value: sum(p[a] * A[a, b] * q[b] for a in 1..n for b in 1..n)
  players:
    - name: Row
      variables: p[a] for a in 1..n
      lower: 0
      budget: 1
      payoff: value
    - name: Column
      variables: q[b] for b in 1..n
      lower: 0
      budget: 1
      cost: value
