adapter: eigenvoice
voices: 40
prior: 4
network_factor: 3
origin: model
room: true
