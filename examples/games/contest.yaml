# Tullock's contest: each player's chance of the prize is its share of all effort.
#
# Each spends prize * (N - 1) / N^2. Try: gnesim solve FILE --set game.let.N=5000
version: 1
name: Contest
game:
  type: formula
  let: {N: 10, prize: 100}
  players:
    - for: i in 1..N
      variables: e[i]
      lower: 0
      payoff: prize * e[i] / sum(e[j] for j in 1..N) - e[i]
