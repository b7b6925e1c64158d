"""isoword voices"""

from argparse import ArgumentParser, Namespace

from recognizer.cli.options import add_command, add_model, add_workers, passed_on, positive
from recognizer.training.building import build_voices, merge_voices


def add_options(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    build = add_command(actions, "build", "make a speaker space from several speakers' recordings")
    build.add_argument("manifests", nargs="+", metavar="MANIFEST")
    build.add_argument(
        "--seconds", type=positive, default=5, help="the least that a speaker needs (default 5)"
    )
    add_workers(build)
    merge = add_command(actions, "merge", "merge speaker spaces")
    text = "'bundled' is the model's own space, with which a single FILE is merged"
    merge.add_argument("spaces", nargs="+", metavar="FILE", help=text)
    for action in (build, merge):
        action.add_argument("--out", required=True, metavar="FILE", help="the space to write")
        action.add_argument("--voices", type=positive, default=40, metavar="N", help="at most (40)")
        add_model(action)


def run(options: Namespace) -> int:
    shared = passed_on(options, "out", "voices", "model")
    if options.action == "merge":
        space = merge_voices(options.spaces, **shared)
    else:
        shared |= passed_on(options, "seconds", "lexicon", "jobs", "scheduler")
        space = build_voices(options.manifests, progress=True, **shared)
    print(f"saved {options.out}: {len(space.voices)} voices from {space.speakers} speakers")
    return 0
