stages:
  - {adapter: eigenvoice, voices: 40, prior: 4}
  - {adapter: mllr, prior: 1000, bias_prior: 100, room: true}
  - {adapter: map, tie: state, prior: 30}
