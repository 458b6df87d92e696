# Cenedese et al.: the computing time of AD-GENO, AD-GEED and ADAGNES on 160 graphs.
#
# The paper gives 40 firms with at most 2 markets each, equality rows, and graphs
# from mean degree 3 to complete. We chose 16 degrees with 10 seeds each, a game
# per seed, uniform activation without delay, auto steps and the target.
# Wall times compare best with --jobs 1 on an idle machine.
version: 1
game: {preset: cournot-async, players: 40, max_markets: 2, equality: true}
graph: {type: random}
stop: {distance: 1e-6}
sweep:
  seeds: 10
  vary:
    graph.degree: [3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 27, 30, 33, 35, 37, 39]
    solver.name: [ad-geno, ad-geed, adagnes]
