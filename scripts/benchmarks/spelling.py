"""Measure letters and numbers that are said in a row, in any order: whole sentences right."""

import tempfile
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import yaml
from command_line import speech_parser

from recognizer import Recognizer
from recognizer.files.manifest import read_manifest
from recognizer.lexicon.numbers import cardinal

# The corpus has addresses, dates and names spelt out, and words for editing them.
BEFORE_A_ROW, ALONE = "[enter|erase|rubout]", "(go|help|no|repeat|start|stop|yes)"
NUMERALS = {word for number in (*range(102), 1000) for word in cardinal(number)}
LONGEST = 13  # symbols


def row(length):
    """Each symbol has a slot of its own, or only the last would matter."""
    symbol = f"{{symbol:place{length}}}"
    return symbol if length == 1 else f"{symbol} [{row(length - 1)}]"


def shares(speech, model=None):
    """In %: right and accepted, and wrong but accepted."""
    symbols = sorted({*ascii_lowercase, *NUMERALS, "oh"})
    templates = {
        "language": "en",
        "intents": {"Row": {"data": [{"sentences": [f"{BEFORE_A_ROW} {row(LONGEST)}", ALONE]}]}},
        "lists": {"symbol": {"values": symbols}},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "spelling.yaml").write_text(yaml.safe_dump(templates), "utf-8")
        listener = Recognizer(sentences=path, model=model)
    tests = read_manifest(speech / "spelling" / "test.tsv")
    heard = [(listener.recognize(each.path).word, each.text) for each in tests]
    return 100 * np.mean([(word == text, word not in (None, text)) for word, text in heard], axis=0)


if __name__ == "__main__":
    options = speech_parser(__doc__).parse_args()
    print("{:.1f}% right, {:.1f}% wrong".format(*shares(options.speech, options.model)))
