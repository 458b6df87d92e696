# The same splitting as AD-GENO, in rounds behind a barrier.
version: 1
game: {preset: cournot-async}
solver: {name: sd-geno}
