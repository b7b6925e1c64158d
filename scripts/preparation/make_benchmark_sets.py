"""Build the benchmark sets from public corpora, as they are downloaded and unpacked.

Give the sources that you have. A set of words gets words.txt, enroll.tsv and test.tsv, of the
speakers with the most clips. `commands` has only the test speakers of Speech Commands, since the
bundled models know some of the others.
"""

import argparse
import sys
from pathlib import Path

from benchmark_sets import published, sentences, simulated
from benchmark_sets.writing import SetWriter

from recognizer.errors import IsowordError

SOURCES = {
    "speech-commands": "Speech Commands v0.02: gives commands, noise and distant",
    "digits": "GitHub's Jakobovski/free-spoken-digit-dataset",
    "rhyme": "NTIA's Modified Rhyme Test recordings, with names like F1_b1_w1.wav",
    "arabic": "GitHub's abdulkaderghandoura/arabic-speech-commands-dataset",
    "speechocean": "speechocean762: gives children, learners, talk and learners-train",
    "esc": "GitHub's karolpiczak/ESC-50: gives sounds, sounds-train, and with the commands noisy",
}


def build(options: argparse.Namespace) -> None:
    writer = SetWriter(options.out, options.enroll, options.speakers)
    steady = published.sounds(options.esc, writer) if options.esc else None
    if options.speech_commands:
        commands = published.commands(options.speech_commands, writer)
        simulated.distant(commands, writer)
        if steady:
            simulated.noisy(commands, steady, writer)
    if options.digits:
        published.digits(options.digits, writer)
    if options.arabic:
        published.arabic(options.arabic, writer)
    if options.rhyme:
        sentences.rhyme(options.rhyme, writer)
    if options.speechocean:
        sentences.learners(options.speechocean, writer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="gets a folder for each set")
    for name, summary in SOURCES.items():
        parser.add_argument(f"--{name}", type=Path, metavar="DIR", help=summary)
    parser.add_argument("--enroll", type=int, help="clips a speaker (default 20 or 50, by set)")
    parser.add_argument("--speakers", type=int, default=24, help="at most, in a set (default 24)")
    options = parser.parse_args()
    if not any(getattr(options, name.replace("-", "_")) for name in SOURCES):
        parser.error("give at least one source")
    if options.speakers < 1 or (options.enroll is not None and options.enroll < 1):
        parser.error("--enroll and --speakers must be at least 1")
    try:
        build(options)
    except IsowordError as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
