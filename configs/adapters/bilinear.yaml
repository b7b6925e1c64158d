adapter: bilinear
basis: auto
estimate: em
prior: 10
