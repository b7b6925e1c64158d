"""The command line's grammar. It imports nothing heavy, so `--help` is quick."""

from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from recognizer import __version__


class UsageError(Exception):
    """Options that each parse, but do not go together."""


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="isoword",
        description="Recognise isolated spoken words offline, and learn a voice from a few.",
    )
    parser.add_argument("--version", action="version", version=f"isoword {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for define, name, summary in (
        (_recognize, "recognize", "say which word each recording holds"),
        (_listen, "listen", "recognise words live, from the microphone or a pipe"),
        (_enroll, "enroll", "learn a speaker's voice from recordings of words"),
        (_prompts, "prompts", "choose the most useful words to record"),
        (_evaluate, "evaluate", "measure accuracy on labelled recordings"),
        (_sweep, "sweep", "measure accuracy against the amount of enrollment"),
        (_train, "train", "train a model on transcribed recordings"),
        (_voices, "voices", "build or merge speaker spaces"),
        (_info, "info", "describe a model, a speaker file or a speaker space"),
        (_serve, "serve", "open a local page to try words and enroll by microphone"),
    ):
        define(_command(commands, name, summary))
    return parser


def _command(commands: Any, name: str, summary: str) -> ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)


def _recognize(parser: ArgumentParser) -> None:
    parser.add_argument(
        "audio", nargs="+", metavar="AUDIO", help="a file, folder or manifest; - is standard input"
    )
    _add_recognition(parser)
    parser.add_argument("--split", action="store_true", help="find each word between pauses")


def _listen(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        choices=["-"],
        help="read 16-bit little-endian samples from standard input, as is done if it is a pipe",
    )
    _add_recognition(parser)
    parser.add_argument("--rate", type=_positive, default=16000, help="in hertz (default 16000)")
    parser.add_argument("--channels", type=_positive, default=1, help="of the raw samples")
    parser.add_argument("--device", help="the microphone's name or number")


def _enroll(parser: ArgumentParser) -> None:
    parser.add_argument(
        "recordings",
        metavar="RECORDINGS",
        help="a manifest, a folder of files or subfolders named after their words, "
        "or with --prompts one recording",
    )
    parser.add_argument("--out", metavar="FILE", help="the speaker file to write")
    parser.add_argument(
        "--add",
        nargs="?",
        const=True,
        metavar="FILE",
        help="keep the recordings that FILE holds (default: the --out file)",
    )
    parser.add_argument("--config", metavar="NAME|FILE", help="the adapter (default auto)")
    _add_settings(parser)
    parser.add_argument("--prompts", metavar="FILE", help="the words that were read, with pauses")
    parser.add_argument(
        "--learn",
        action="append",
        default=[],
        metavar="WORD",
        help="take this word's pronunciation from its recordings",
    )
    parser.add_argument("--only", metavar="SPEAKER", help="use one speaker's rows of a manifest")
    _add_model(parser)


def _prompts(parser: ArgumentParser) -> None:
    parser.add_argument("--words", metavar="FILE", help="the words that you want recognised")
    parser.add_argument("--count", type=_positive, default=20, metavar="N", help="default 20")
    _add_model(parser)


def _evaluate(parser: ArgumentParser) -> None:
    parser.add_argument("manifest", metavar="MANIFEST", help="or a folder, as for enroll")
    _add_words(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--threshold", type=_probability, default=0.0, metavar="T", help="default 0: never reject"
    )
    parser.add_argument("--only", metavar="SPEAKER", help="use one speaker's rows of a manifest")


def _sweep(parser: ArgumentParser) -> None:
    parser.add_argument("experiment", nargs="?", metavar="EXPERIMENT", help="a YAML file or a name")
    parser.add_argument("--out", required=True, metavar="DIR", help="where the results go")
    parser.add_argument("--enroll", metavar="MANIFEST", help="each speaker's enrollment, in order")
    parser.add_argument("--test", metavar="MANIFEST", help="other clips of the same speakers")
    parser.add_argument("--words", metavar="FILE", help="one word or phrase a line")
    parser.add_argument("--sizes", metavar="N,N,...", help="words to enroll (default 1,2,5,10,20)")
    parser.add_argument(
        "--config",
        action="append",
        dest="configs",
        metavar="NAME|FILE",
        help="an adapter to measure; give one for each (default auto)",
    )
    _add_settings(parser)
    parser.add_argument(
        "--grid",
        action="append",
        type=_assignment,
        default=[],
        metavar="KEY=A,B,...",
        help="measure each of these values of a setting",
    )
    parser.add_argument(
        "--repeats", type=_positive, metavar="N", help="enroll on N shuffles, not the first rows"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="of the shuffles (default 0)")
    parser.add_argument(
        "--threshold", type=_probability, metavar="T", help="default 0: never reject"
    )
    parser.add_argument("--data", metavar="DIR", help="where the experiment's files lie")
    _add_workers(parser)
    _add_model(parser)


def _train(parser: ArgumentParser) -> None:
    parser.add_argument("manifests", nargs="+", metavar="MANIFEST")
    parser.add_argument("--out", required=True, metavar="FILE", help="the model to write")
    parser.add_argument("--config", default="default", metavar="NAME|FILE", help="the recipe")
    parser.add_argument("--lexicon", metavar="FILE", help="words and their phones")
    parser.add_argument(
        "--work",
        metavar="DIR",
        help="keep features and checkpoints here (default: FILE.work, removed at the end)",
    )
    _add_workers(parser)


def _voices(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    build = _command(actions, "build", "make a speaker space from several speakers' recordings")
    build.add_argument("manifests", nargs="+", metavar="MANIFEST")
    build.add_argument(
        "--seconds", type=_positive, default=5, help="the least that a speaker needs (default 5)"
    )
    _add_workers(build)
    merge = _command(actions, "merge", "merge speaker spaces")
    merge.add_argument(
        "spaces",
        nargs="+",
        metavar="FILE",
        help="'bundled' is the model's own space, with which a single FILE is merged",
    )
    for action in (build, merge):
        action.add_argument("--out", required=True, metavar="FILE", help="the space to write")
        action.add_argument(
            "--voices", type=_positive, default=40, metavar="N", help="at most (40)"
        )
        _add_model(action)


def _info(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: the bundled model")
    parser.add_argument("--model", dest="named", metavar="FILE", help="the same as FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _serve(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port, default=8765, metavar="N", help="default 8765; 0 picks a free one"
    )
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="default 127.0.0.1, the loopback"
    )
    _add_model(parser)


def _add_recognition(parser: ArgumentParser) -> None:
    _add_words(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument("--top", type=_positive, metavar="N", help="show the N likeliest words")
    parser.add_argument(
        "--threshold",
        type=_probability,
        metavar="T",
        help="answer <none> under this confidence; 0 never rejects",
    )


def _add_words(parser: ArgumentParser) -> None:
    parser.add_argument("--words", required=True, metavar="FILE", help="one word or phrase a line")
    parser.add_argument("--speaker", metavar="FILE", help="a speaker file from enroll")
    _add_model(parser)


def _add_model(parser: ArgumentParser) -> None:
    parser.add_argument("--model", metavar="FILE", help="default: the bundled English model")
    parser.add_argument("--lexicon", metavar="FILE", help="more words and their phones")


def _add_settings(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        type=_assignment,
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="change a setting; in a chain, ADAPTER.KEY picks the stage",
    )


def _add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=_positive, metavar="N", help="default: all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")


def _positive(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 10**6):
        raise ArgumentTypeError(f"expected a whole number from 1 to 1000000, not {text!r}")
    return int(text)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)


def _probability(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ArgumentTypeError(f"expected KEY=VALUE, not {text!r}")
    return key.strip(), value
