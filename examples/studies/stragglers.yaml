# When does asynchrony beat a barrier? Forty firms whose steps sometimes take long.
#
# All values are ours. A step takes 10 ms at the median, and sigma widens the
# log-normal tail: at 1, one step in a hundred takes ten times as long. delay.max
# counts activations, so 40 is one round. Three cases keep the barrier's
# relaxation of 1; the last leaves it to auto, which lowers it for safety.
version: 1
game: {preset: cournot-async, players: 40}
solver: {name: ad-geno}
clock:
  compute: {type: lognormal, median: 10ms, sigma: 1}
  latency: 1ms
stop: {distance: 1e-6, max_steps: 3e5}
sweep:
  seeds: 10
  cases:
    - {name: barrier, set: {solver.name: sd-geno}}
    - {name: delay.max 40, set: {delay.max: 40, solver.steps.relax: 1}}
    - {name: delay.max 160, set: {delay.max: 160, solver.steps.relax: 1}}
    - {name: delay.max 640, set: {delay.max: 640, solver.steps.relax: 1}}
    - {name: "delay.max 640, auto", set: {delay.max: 640}}
  vary:
    clock.compute.sigma: [0, 0.5, 1, 1.5, 2]
