"""Measure letters and numbers that are said in a row, in any order: whole sentences right."""

import argparse
import tempfile
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import yaml

from recognizer import Recognizer
from recognizer.files.manifest import read_manifest
from recognizer.lexicon.numbers import cardinal

NUMBERS = [cardinal(number)[0] for number in (*range(20), *range(20, 100, 10))]
ITEMS = [*ascii_lowercase, *NUMBERS, "oh", "hundred", "thousand", "and"]
COMMANDS = "(yes|no|go|stop|start|help|repeat)"
SEQUENCE = "[enter|erase|rubout] {item}" + " [{item}" * 11 + "]" * 11


def shares(speech, model=None):
    """In %: right and accepted, and wrong but accepted."""
    templates = {
        "language": "en",
        "intents": {"Spell": {"data": [{"sentences": [COMMANDS, SEQUENCE]}]}},
        "lists": {"item": {"values": ITEMS}},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "spelling.yaml").write_text(yaml.safe_dump(templates), "utf-8")
        listener = Recognizer(sentences=path, model=model)
    tests = read_manifest(speech / "spelling" / "test.tsv")
    heard = [(listener.recognize(each.path).word, each.text) for each in tests]
    return 100 * np.mean([(word == text, word not in (None, text)) for word, text in heard], axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", nargs="?", type=Path, default=Path("../shared/speech"))
    parser.add_argument("--model")
    options = parser.parse_args()
    print("{:.1f}% right, {:.1f}% wrong".format(*shares(options.speech, options.model)))
