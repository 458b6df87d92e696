# Algorithm 3 (AD-GENO) of Cenedese, Belgioioso, Grammatico and Cao, "An asynchronous
# distributed and scalable generalized Nash equilibrium seeking algorithm for strongly
# monotone games" (2021), exactly as printed. It shows an accumulator.
#
# As printed it misses the equilibrium. Each fix_ step key, set to 1, makes one of the
# three corrections of docs/methods.md. With all three, and on a graph without weights,
# the rule equals the solver ad-geno.
sends = ["lam"]
accumulators = ["mu"]
default_steps = {"fix_rho": 0, "fix_factor": 0, "fix_mu": 0}

def start(me):
    me.z = zeros(me.rows)
    me.mu = zeros(me.rows)

def step(me):
    s = me.steps
    tau, epsilon, delta, rho, eta = s.primal, s.dual, s.aux, s.rho, s.relax
    owned = [n for n in me.neighbours if n.index > me.index]

    # What is printed comes first in each line, and the correction second.
    mu_step = delta * eta if not s.fix_rho else delta * eta * rho
    factor = 2 * delta * rho * rho - 1 if not s.fix_factor else -(2 * delta * rho * rho + 1)
    readers = me.neighbours if not s.fix_mu else owned

    x = me.prox(me.x - tau * (me.gradient(me.x) + me.price(me.lam)), tau)
    z = me.z + mu_step * me.mu
    me.mu = zeros(me.rows)
    gap = sum([me.lam - n.lam for n in me.neighbours])
    lam = me.clip(me.lam + epsilon * (2 * me.use(x) - me.use(me.x) - rho * z + factor * gap))
    me.z = z + eta * delta * rho * sum([me.lam - n.lam for n in owned])
    for n in readers:
        n.add("mu", n.lam - me.lam)
    me.x += eta * (x - me.x)
    me.lam += eta * (lam - me.lam)
