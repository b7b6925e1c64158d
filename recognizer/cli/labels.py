"""isoword recognize --labels"""

import logging
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from recognizer.audio.reading import STANDARD_INPUT, stream_audio
from recognizer.cli.options import UsageError
from recognizer.errors import IsowordError, StoredFileError
from recognizer.files.disk import write_atomically
from recognizer.files.labels import LABEL_SUFFIXES, format_labels
from recognizer.files.manifest import list_audio
from recognizer.files.textgrid import Interval, Tier
from recognizer.recognition.recognizer import Recognizer

logger = logging.getLogger(__name__)

_REJECTED = "<none>"  # as corpora mark what is no word, so that reading the labels back skips it


def add_label_options(parser: ArgumentParser) -> None:
    text = "give each word's times as a label file for Audacity or Praat"
    parser.add_argument("--labels", type=str.lower, choices=LABEL_SUFFIXES, help=text)
    parser.add_argument("--out", metavar="DIR", help="write a label file for each recording here")


def write_labels(recognizer: Recognizer, options: Namespace) -> int:
    if not options.labels or options.json:
        raise UsageError("--out needs --labels, and --labels does not go with --json")
    paths = list(dict.fromkeys(path for each in options.audio for path in list_audio(each)))
    if options.out is None:
        if len(paths) > 1:
            raise UsageError("--labels needs --out DIR for more than one recording")
        print(_labels_of(paths[0], recognizer, options), end="")
        return 0
    failures = 0
    for path, target in zip(paths, _targets(paths, options), strict=True):
        try:
            if os.path.lexists(target):  # it may well have been corrected by hand since
                raise StoredFileError(f"{target}: is there already, and is not replaced")
            write_atomically(target, _labels_of(path, recognizer, options).encode())
            print(target, flush=True)
        except IsowordError as problem:
            failures += 1
            logger.error("%s", problem)
    return 1 if failures else 0


def _targets(paths: list[Path], options: Namespace) -> list[Path]:
    """The recordings' own names and subfolders, under the output folder."""
    named = [Path("audio") if str(path) == STANDARD_INPUT else path for path in paths]
    whole = [Path(os.path.abspath(path)) for path in named]  # noqa: PTH100 (links keep their names)
    shared = len(os.path.commonprefix([path.parent.parts for path in whole]))
    suffix = LABEL_SUFFIXES[options.labels]
    return [Path(options.out, *path.parts[max(1, shared) :]).with_suffix(suffix) for path in whole]


def _labels_of(path: Path, recognizer: Recognizer, options: Namespace) -> str:
    rate, blocks = stream_audio(path)
    length = 0

    def counted() -> Iterator[np.ndarray]:
        nonlocal length
        for block in blocks:
            length += len(block)
            yield block

    words, phones = Tier("words", []), Tier("phones", [])
    for result in recognizer.recognize_all(counted(), rate=rate, spot=options.spot):
        words.intervals.append(Interval(result.start, result.end, result.word or _REJECTED))
        if result.word:
            phones.intervals.extend(Interval(p.start, p.end, p.phone) for p in result.phones)
    return format_labels(options.labels, [words, phones], length / rate)
