# Normalisation, then spectral mapping, against the model's own voice.
adapter: bbn
normalise: true
mapping: true
phone_classes: true
# Many small codebooks lose little to quantising.
parts: 6
codewords: 48
fuzziness: 0.15
shift_prior: 14
class_prior: 1
# Little enrollment cannot make up for quantising, so the Gaussians keep a share of the score.
share: 0.6
# Over so many codebooks rounding errors average out, and the file is under half as large.
coarseness: 14
stream_coarseness: 9
