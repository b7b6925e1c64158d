"""isoword train"""

from argparse import ArgumentParser, Namespace

from recognizer.cli.options import add_encoding, add_workers, passed_on
from recognizer.training.building import train


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("manifests", nargs="+", metavar="MANIFEST")
    parser.add_argument("--out", required=True, metavar="FILE", help="the model to write")
    parser.add_argument("--config", default="default", metavar="NAME|FILE", help="the recipe")
    parser.add_argument("--lexicon", metavar="FILE", help="words and their phones")
    text = "keep features and checkpoints here (default: FILE.work, removed at the end)"
    parser.add_argument("--work", metavar="DIR", help=text)
    parser.add_argument(
        "--sounds", metavar="DIR", help="recordings of noise, for the network and the calibration"
    )
    add_encoding(parser)
    add_workers(parser)


def run(options: Namespace) -> int:
    given = passed_on(options, "out", "config", "lexicon", "sounds", "work", "jobs", "scheduler")
    model = train(options.manifests, progress=True, **given)
    gaussians = model.gaussians
    print(f"saved {options.out}: {gaussians.state_count} states, {len(gaussians.means)} Gaussians")
    return 0
