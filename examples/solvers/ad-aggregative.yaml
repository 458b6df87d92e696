# Asynchronous vehicles track the average load from their neighbours alone, and lose a tenth of their messages.
version: 1
game: {preset: charging, noise: none}
solver: {name: ad-aggregative}
delay: {type: uniform, max: 3}
faults: {loss: 0.1}
