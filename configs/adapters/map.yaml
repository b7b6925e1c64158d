adapter: map
prior: 30
tie: gaussian
