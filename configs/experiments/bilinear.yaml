# Song, Jeong and Kim (2009), "A new method for speaker adaptation using bilinear model": table 1
# and figure 1. No estimate has a prior. scripts/preparation/prepare_papers.py makes the files.
title: Bilinear adaptation, against eigenvoices and global MLLR
model: bilinear.model
sets:
  men: {enroll: men-short/enroll.tsv, test: men-short/test.tsv, words: men-short/words.txt}
sizes: [1, 5, 10, 20, 30, 50]
configs:
  - {adapter: bilinear, estimate: least-squares, prior: 0, grid: {basis: [1, 5, 10, 20, 30, 40]}}
  - {adapter: eigenvoice, prior: 0, grid: {voices: [10, 39]}}
  - {adapter: mllr, shape: full, prior: 0, classes: 1}
