adapter: satd
bias: all
prior: 200
bias_prior: 200
