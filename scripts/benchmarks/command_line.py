"""The arguments that the benchmarks share."""

from argparse import ArgumentParser
from pathlib import Path

SHARED = Path(__file__).resolve().parents[3] / "shared"  # beside the project; see docs/sets.md


def speech_parser(description, *, takes_model=True):
    parser = ArgumentParser(description=description)
    text = "the folder of the sets"
    parser.add_argument("speech", nargs="?", type=Path, default=SHARED / "speech", help=text)
    if takes_model:
        parser.add_argument("--model", help="default: the bundled model")
    return parser
