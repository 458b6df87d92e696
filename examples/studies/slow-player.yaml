# Does asynchrony help against one firm that is always slow? In simulated time.
#
# All values are ours. A step takes 10 ms divided by the firm's speed, and only
# the first firm's speed varies. Each bound has a relaxation at which it converges.
version: 1
game: {preset: cournot-async, players: 40}
solver: {name: ad-geno}
clock: {compute: 10ms, latency: 1ms}
stop: {distance: 1e-6, max_steps: 1e6}
sweep:
  seeds: 10
  cases:
    - {name: barrier, set: {solver.name: sd-geno}}
    - {name: "delay.max 40, relax 1", set: {delay.max: 40, solver.steps.relax: 1}}
    - {name: "delay.max 160, relax 0.5", set: {delay.max: 160, solver.steps.relax: 0.5}}
  vary:
    clock.speeds.1: [1, 0.5, 0.2, 0.1, 0.05]
