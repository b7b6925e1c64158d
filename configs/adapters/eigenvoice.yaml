adapter: eigenvoice
voices: 40
prior: 4
network_factor: 9
origin: model
room: true
