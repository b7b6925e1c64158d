adapter: bbn
