adapter: map
prior: 25
