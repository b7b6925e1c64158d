"""Rebuild data/cmudict.txt from `cmudict.dict`, the CMU Pronouncing Dictionary's own file.

Usage: python scripts/preparation/make_dictionary.py cmudict.dict
"""

import argparse
from pathlib import Path

from recognizer.files.disk import write_atomically
from recognizer.lexicon.cmudict import DICTIONARY_FILE
from recognizer.lexicon.lexicon import Lexicon


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    entries = Lexicon("english").with_file(parser.parse_args().source).entries
    lines = sorted("\t".join([word, *map(" ".join, entries[word])]) + "\n" for word in entries)
    write_atomically(DICTIONARY_FILE, "".join(lines).encode("ascii"))
    print(f"{len(lines):,} words in {DICTIONARY_FILE}")


if __name__ == "__main__":
    main()
