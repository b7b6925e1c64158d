adapter: mllr
shape: full
prior: 3000
bias_prior: 3000
classes: 4
class_frames: 1500
