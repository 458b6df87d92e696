# The solver pfb-network-edge with every message rounded at random to a grid, whose
# spacing shrinks with each round. It shows partial information, seeded draws and
# entry-wise maths. With shrink: 1 the grid stays, and so does an error.
exchanges = 1
information = "partial"
sends = ["rounded_y", "rounded_lam"]
reported_estimate = "y"
measures = ["rounding_error"]

def quantise(me, v):
    spacing = max(me.steps.spacing * pow(me.steps.shrink, me.k), 1e-12)
    return spacing * floor(v / spacing + me.uniform(len(v)))

def publish(me):
    me.rounded_y, me.rounded_lam = quantise(me, me.y), quantise(me, me.lam)
    me.rounding_error = norm(me.rounded_y - me.y)

def start(me):
    me.y = me.with_own(zeros(me.total_size), me.x)
    me.z = zeros(me.rows)
    publish(me)

def step(me):
    s = me.steps
    u = me.y - s.primal * s.gain * sum([n.weight * (me.rounded_y - n.rounded_y) for n in me.neighbours])
    x = me.prox(me.own(u) - s.primal * (me.gradient(me.y) + me.price(me.lam)), s.primal)
    z = me.z + s.aux * sum([n.weight * (me.rounded_lam - n.rounded_lam) for n in me.neighbours])
    me.lam = me.clip(me.lam + s.dual * (2 * me.use(x) - me.use(me.x) - (2 * z - me.z)))
    me.x, me.y, me.z = x, me.with_own(u, x), z
    publish(me)
