# The asynchronous baseline, which takes equality rows only.
version: 1
game: {preset: cournot-async, equality: true}
solver: {name: adagnes}
delay: {type: uniform, max: 3}
