# The synchronous baseline, with a variable per edge; it takes equality rows only.
version: 1
game: {preset: cournot-async, equality: true}
solver: {name: sydney}
