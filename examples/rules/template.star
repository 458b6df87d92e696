# An update rule for one player, in Starlark (a small Python). docs/rules.md has the rest.
#   gnesim run GAME.yaml --set solver.file=THIS.star --set 'solver.steps={alpha: 0.02}'
sends = ["lam", "z"]                          # fields of me that reach the neighbours; me.x reaches the rivals
default_steps = {"alpha": 0.03, "beta": 0.1}  # used where solver.steps is silent; tune them to your game

def start(me):  # Runs once. me.x is the start, and the multiplier me.lam is 0.
    me.z = zeros(me.rows)

def step(me):  # Runs each time this player wakes. n.lam and n.z are as last received.
    s = me.steps
    gap = sum([n.weight * (me.lam - n.lam) for n in me.neighbours])
    flow = sum([n.weight * (me.z - n.z) for n in me.neighbours])
    # A projected gradient step on the player's cost plus the price of the shared rows.
    me.x = me.prox(me.x - s.alpha * (me.gradient(me.x) + me.price(me.lam)), s.alpha)
    # The multiplier rises while the rows are overused, and moves toward the neighbours'.
    me.lam = me.clip(me.lam + s.beta * (me.use(me.x) - flow - gap))
    me.z += s.beta * gap
