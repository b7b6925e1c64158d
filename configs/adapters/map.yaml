# Tied by phone, so that words that were not enrolled gain too.
adapter: map
tie: phone-state
prior: 200
network_factor: 0.05
