# Ding, Xu, Iso-Sipilä and Cao (2003), "Fast speaker adaptation using triple diagonal and shared
# block diagonal transform matrices": figures 1 to 3. No estimate has a prior.
# scripts/prepare_papers.py makes the files.
title: SATD and SASBD against MLLR, from low voices to high ones
sets:
  rhyme, a woman:
    model: satd-men.model
    enroll: rhyme-woman/enroll.tsv
    test: rhyme-woman/test.tsv
    words: rhyme-woman/words.txt
  arabic, high voices:
    model: satd-arabic.model
    enroll: arabic-high/enroll.tsv
    test: arabic-high/test.tsv
    words: arabic-high/words.txt
sizes: [1, 2, 3, 5, 7, 10, 20, 50]
repeats: 3
configs:
  - {adapter: satd, prior: 0, grid: {bias: [none, static, all]}}
  - {adapter: sasbd, prior: 0, grid: {bias: [none, static, all]}}
  - {adapter: mllr, prior: 0, grid: {shape: [diagonal, block, full]}}
