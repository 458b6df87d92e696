# Play without gradients: a player tries two decisions on either side of its own, in a
# random direction, and steps toward the cheaper. It shows me.cost. The cost must be
# defined within radius of the player's set. Where a bound is active at the equilibrium
# the estimate stays noisy, and only a decay above 0 lets the run settle.
sends = ["lam", "z"]
default_steps = {"decay": 0}

def start(me):
    me.z = zeros(me.rows)

def bill(me, x):
    return me.cost(x) + dot(me.lam, me.use(x))

def step(me):
    s = me.steps
    direction = me.normal(me.size)
    direction /= norm(direction)
    slope = (bill(me, me.x + s.radius * direction) - bill(me, me.x - s.radius * direction)) / (2 * s.radius)
    alpha = s.alpha / pow(me.k, s.decay)
    me.x = me.prox(me.x - alpha * me.size * slope * direction, alpha)

    gap = sum([n.weight * (me.lam - n.lam) for n in me.neighbours])
    flow = sum([n.weight * (me.z - n.z) for n in me.neighbours])
    me.lam = me.clip(me.lam + s.beta * (me.use(me.x) - flow - gap))
    me.z += s.beta * gap
