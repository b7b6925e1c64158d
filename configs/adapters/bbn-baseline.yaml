# Discrete densities, unadapted: what `bbn` is measured against.
adapter: bbn
normalise: false
mapping: false
