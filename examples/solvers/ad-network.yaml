# Asynchronous firms on a ring hear only their two neighbours, and one of those links dies for good.
version: 1
game: {preset: cournot-async}
graph: {type: ring}
solver: {name: ad-network}
delay: {type: uniform, max: 3}
faults:
  links: [{between: [1, 2], from: 1000}]
