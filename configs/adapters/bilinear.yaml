adapter: bilinear
basis: 64
estimate: em
prior: 2
network_factor: 0.4
enough_frames: 1800
origin: model
room: true
