# Choi and Oh (2005), "Rapid speaker adaptation for continuous speech recognition using merging
# eigenvoices": figures 2 and 3. scripts/preparation/prepare_papers.py makes the files, and
# scripts/benchmarks/space_costs.py times the merge.
title: Merged eigenvoices, against an analysis of all 109 speakers
model: merging.model
sets:
  men: {enroll: men-long/enroll.tsv, test: men-long/test.tsv, words: men-long/words.txt}
  women: {enroll: women-long/enroll.tsv, test: women-long/test.tsv, words: women-long/words.txt}
sizes: [2, 5, 20]
configs:
  - {name: "10 voices, all 109", adapter: eigenvoice, space: merging-all.space, voices: 10, prior: 0}
  - &equal
    name: 10 voices, 55 + 54
    adapter: merged-eigenvoice
    spaces: [merging-first-55.space, merging-last-54.space]
    voices: 10
    voices_of_each: 10
    prior: 0
  - &unequal
    <<: *equal
    name: 10 voices, 100 + 9
    spaces: [merging-first-100.space, merging-last-9.space]
  - {name: "20 voices, all 109", adapter: eigenvoice, space: merging-all.space, voices: 20, prior: 0}
  - {<<: *equal, name: "20 voices, 55 + 54", voices: 20, voices_of_each: 20}
  - {<<: *unequal, name: "20 voices, 100 + 9", voices: 20, voices_of_each: 20}
