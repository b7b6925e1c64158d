adapter: bilinear
basis: 24
estimate: em
prior: 1
enough_frames: 3000
origin: model
