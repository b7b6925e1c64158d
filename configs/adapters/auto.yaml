# Transforms that reach every word come first. MAP then moves the sounds that were heard.
stages:
  - {adapter: fmllr, prior: 400}
  - {adapter: eigenvoice, voices: 40, prior: 8, origin: model}
  - {adapter: fmllr, prior: 400}
  - {adapter: map, tie: phone-state, prior: 120}
  - {adapter: map, tie: state, prior: 100}
  - {adapter: variance, prior: 300}
