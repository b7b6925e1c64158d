"""isoword sweep"""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from recognizer.cli import options as shared
from recognizer.cli.options import UsageError, assignment, passed_on, positive, probability
from recognizer.evaluation.results import sweep
from recognizer.files.settings import parse_value

logger = logging.getLogger(__name__)

_PASSED_ON = (
    *("enroll", "test", "words", "model", "lexicon", "configs", "repeats", "seed", "threshold"),
    *("sentences", "home", "by", "folds", "unlabelled", "data", "out", "jobs", "scheduler"),
)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("experiment", nargs="?", metavar="EXPERIMENT", help="a YAML file or a name")
    parser.add_argument("--out", required=True, metavar="DIR", help="where the results go")
    parser.add_argument("--enroll", metavar="MANIFEST", help="each speaker's enrollment, in order")
    parser.add_argument("--test", metavar="MANIFEST", help="other clips of the same speakers")
    shared.add_words_or_sentences(parser, "one word or phrase a line")
    parser.add_argument("--sizes", metavar="N,N,...", help="words to enroll (default 1,2,5,10,20)")
    text = "in place of --sizes: takes of each word to enroll"
    parser.add_argument("--takes", metavar="N,N,...", help=text)
    text = "also split the results by this column of the test manifest; give one for each"
    parser.add_argument("--by", action="append", metavar="COLUMN", help=text)
    text = "of speakers, for choosing a grid's best point on the others (default 5)"
    parser.add_argument("--folds", type=positive, metavar="N", help=text)
    text = "an adapter to measure; give one for each (default auto)"
    parser.add_argument("--config", action="append", dest="configs", metavar="NAME|FILE", help=text)
    shared.add_settings(parser)
    parser.add_argument(
        "--grid",
        action="append",
        type=assignment,
        default=[],
        metavar="KEY=A,B,...",
        help="measure each of these values of a setting",
    )
    parser.add_argument(
        "--repeats", type=positive, metavar="N", help="enroll on N shuffles, not the first rows"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="of the shuffles (default 0)")
    parser.add_argument(
        "--threshold", type=probability, metavar="T", help="default 0: never reject"
    )
    text = "also measure each config with the enrollment's labels hidden"
    parser.add_argument("--unlabelled", action="store_true", default=None, help=text)
    parser.add_argument("--data", metavar="DIR", help="where the experiment's files lie")
    shared.add_workers(parser)
    shared.add_model(parser)


def run(options: Namespace) -> int:
    is_listed = shared.has_a_list(options)
    if options.experiment is None and not (options.enroll and options.test and is_listed):
        raise UsageError("sweep needs an EXPERIMENT, or --enroll, --test and --words")
    sizes = {
        name: _sizes(text, name) for name, text in passed_on(options, "sizes", "takes").items()
    }
    grid = {key: [parse_value(value)] for key, value in options.settings}
    grid |= {key: list(map(parse_value, values.split(","))) for key, values in options.grid}
    given = passed_on(options, *_PASSED_ON)
    given.update(sizes)
    results = sweep(options.experiment, grid=grid, progress=True, **given)
    print(results)
    logger.info("wrote results.csv, the plots and %s", Path(options.out, "report.html"))
    return 1 if results.left_out else 0


def _sizes(text: str | None, flag: str) -> list[int] | None:
    if text is None:
        return None
    sizes = text.replace(",", " ").split()
    if not (sizes and all(size.isdecimal() and len(size) <= 6 for size in sizes)):
        raise UsageError(f"--{flag}: expected numbers such as 1,5,20, not {text!r}")
    return [int(size) for size in sizes]
