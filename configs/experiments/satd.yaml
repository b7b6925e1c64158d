# Ding, Xu, Iso-Sipilä and Cao (2003), "Fast speaker adaptation using triple diagonal and shared
# block diagonal transform matrices": figures 1 to 3. No estimate has a prior.
# scripts/preparation/prepare_papers.py makes the files.
title: SATD and SASBD against MLLR, from low voices to high ones
sets:
  women:
    model: satd-men.model
    enroll: women-long/enroll.tsv
    test: women-long/test.tsv
    words: women-long/words.txt
  arabic, high voices:
    model: satd-arabic.model
    enroll: arabic-high/enroll.tsv
    test: arabic-high/test.tsv
    words: arabic-high/words.txt
sizes: [1, 2, 3, 5, 10, 20, 50]
configs:
  - {adapter: satd, prior: 0, grid: {bias: [none, static, all]}}
  - {adapter: sasbd, prior: 0, grid: {bias: [none, static, all]}}
  - {adapter: mllr, prior: 0, grid: {shape: [diagonal, block, full]}}
