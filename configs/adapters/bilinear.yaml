adapter: bilinear
basis: auto
estimate: em
prior: 2
enough_frames: 1500
origin: model
