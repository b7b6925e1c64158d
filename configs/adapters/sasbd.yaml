adapter: sasbd
bias: all
prior: 400
bias_prior: 400
enough_frames: 900
room: true
