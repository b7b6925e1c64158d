# Kubala, Schwartz and Barry (1989), "Speaker adaptation using multiple reference speakers": table 5,
# and the 100 reference speakers that it asks about. scripts/preparation/prepare_papers.py makes the files.
title: Normalisation and spectral mapping, from 1 to 100 reference speakers
model: bbn.model
sets:
  nine commands:
    enroll: nine-commands/enroll.tsv
    test: nine-commands/test.tsv
    words: nine-commands/words.txt
sizes: [8]
configs:
  - &neither
    name: neither
    adapter: bbn
    normalise: false
    mapping: false
    # As in the paper, the densities are the recorded speakers' alone, pooled in the first one's space.
    references: references.tsv
    combine: pooled
    prototype: reference
    backoff: 0.001
    phone_classes: false
    # Light priors and fuzzy quantisation stay on: the paper enrolls on two minutes, not 8 words.
    codewords: 128
    parts: 2
    fuzziness: 0.4
    cells: 128
    shift_prior: 3
    codebook_prior: 5
    class_prior: 0.4
    grid: {speakers: [1, 4, 12, 100]}
  - {<<: *neither, name: normalisation, normalise: true}
  - &mapping {<<: *neither, name: mapping, mapping: true, mapping_prior: 10}
  - {<<: *mapping, name: both, normalise: true}
  - {<<: *mapping, name: both by phone, normalise: true, phone_classes: true}
