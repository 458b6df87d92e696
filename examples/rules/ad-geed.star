# AD-GEED: Algorithm 2 of Cenedese, Belgioioso, Grammatico and Cao, "An asynchronous
# distributed and scalable generalized Nash equilibrium seeking algorithm for strongly
# monotone games" (2021). It shows a variable per edge, and equals the solver ad-geed.
sends = ["lam"]
edge_sends = ["sigma"]

def start(me):
    for n in me.neighbours:
        n.edge.sigma = zeros(me.rows)

def owns(me, n):
    return me.index < n.index

def step(me):
    s = me.steps
    gap = sum([n.weight * (me.lam - n.lam) for n in me.neighbours])

    # An edge's owner holds its sigma, times the root of the weight, and the other end
    # reads it. It still counts while a switching graph has the edge off.
    flow = sum([n.edge.sigma if owns(me, n) else -n.sigma for n in me.all_neighbours])
    x = me.prox(me.x - s.primal * (me.gradient(me.x) + me.price(me.lam)), s.primal)
    lam = me.clip(me.lam + s.dual * (2 * me.use(x) - me.use(me.x) - s.rho * flow - (2 * s.aux * s.rho * s.rho + 1) * gap))
    for n in me.neighbours:
        if owns(me, n):
            n.edge.sigma += s.relax * s.aux * s.rho * n.weight * (me.lam - n.lam)
    me.x += s.relax * (x - me.x)
    me.lam += s.relax * (lam - me.lam)
