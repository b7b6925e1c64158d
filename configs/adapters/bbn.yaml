# Normalisation, then spectral mapping, against the model's own voice. See docs/bbn.md.
adapter: bbn
normalise: true
mapping: true
phone_classes: true
