# A small sweep on the bundled recordings of one speaker: isoword sweep demo --out DIR
title: The bundled recordings
data: bundled
enroll: enroll.tsv
test: test.tsv
words: words.txt
sizes: [1, 2, 5, 10, 20]
configs: [eigenvoice, mllr, auto]
