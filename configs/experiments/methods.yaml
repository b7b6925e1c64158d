# Every bundled method on the bundled model, which is the README's plot:
# isoword sweep methods --data ../shared/speech --out DIR
title: Every method, on three sets of real speech
sets:
  rhyme: {enroll: rhyme/enroll.tsv, test: rhyme/test.tsv, words: rhyme/words.txt}
  commands:
    enroll: commands/enroll.tsv
    test: commands/test.tsv
    words: commands/words.txt
    sizes: [1, 2, 5, 10, 20]
  digits: {enroll: digits/enroll.tsv, test: digits/test.tsv, words: digits/words.txt}
sizes: [1, 2, 5, 10, 20, 50]
configs: [mllr, map, eigenvoice, merged-eigenvoice, bilinear, satd, sasbd, bbn, auto]
