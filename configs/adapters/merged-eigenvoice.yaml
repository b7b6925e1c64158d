adapter: merged-eigenvoice
voices: 40
prior: 4
origin: model
