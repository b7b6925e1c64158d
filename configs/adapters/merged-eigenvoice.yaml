adapter: merged-eigenvoice
voices: 40
prior: 6
origin: model
