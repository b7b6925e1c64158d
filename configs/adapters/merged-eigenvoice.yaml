adapter: merged-eigenvoice
voices: 40
prior: 6
network_factor: 2
origin: model
room: true
