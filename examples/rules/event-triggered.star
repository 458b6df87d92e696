# Gradient play that writes only when its state has moved by more than a threshold,
# which shrinks with each activation. It shows withholding, and a measure of its own.
sends = ["lam", "z"]
measures = ["writes"]

def remember(me):
    me.sent_x, me.sent_lam, me.sent_z = me.x, me.lam, me.z

def start(me):
    me.z = zeros(me.rows)
    remember(me)

def step(me):
    s = me.steps

    # Both ends of an edge compare the values that were sent, so their terms cancel.
    gap = sum([n.weight * (me.sent_lam - n.lam) for n in me.neighbours])
    flow = sum([n.weight * (me.sent_z - n.z) for n in me.neighbours])
    me.x = me.prox(me.x - s.alpha * (me.gradient(me.x) + me.price(me.lam)), s.alpha)
    me.lam = me.clip(me.lam + s.beta * (me.use(me.x) - flow - gap))
    me.z += s.beta * gap

    moved = norm(concat(me.x - me.sent_x, me.lam - me.sent_lam, me.z - me.sent_z))
    if moved > s.threshold * pow(s.shrink, me.k):
        remember(me)
        me.writes += 1
    else:
        me.withhold()
