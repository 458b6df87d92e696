# Asynchronous, with an auxiliary vector per edge, on links that lose a tenth of the messages.
version: 1
game: {preset: cournot-async}
solver: {name: ad-geed}
delay: {type: uniform, max: 3}
faults: {loss: 0.1}
