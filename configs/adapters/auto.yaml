# Transforms that reach every word come first. MAP then moves the sounds that were heard.
# A network has already removed most of the voice, so its priors are heavier.
stages:
  - {adapter: eigenvoice, voices: 40, prior: 8, network_factor: 2, origin: model}
  - {adapter: fmllr, prior: 400, network_factor: 60}
  - {adapter: map, tie: phone-state, prior: 30, network_factor: 3}
  - {adapter: map, tie: state, prior: 20}
  - {adapter: variance, prior: 300, enough_frames: 300, network_factor: 10}
  - {adapter: whole-word}
weigh_streams: true
