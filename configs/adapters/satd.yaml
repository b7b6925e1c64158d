# No bias: the front end has dealt with most of the microphone already.
adapter: satd
bias: none
prior: 100
bias_prior: 100
enough_frames: 1500
room: true
