adapter: mllr
shape: full
prior: 1000
bias_prior: 100
classes: 4
class_frames: 1000
