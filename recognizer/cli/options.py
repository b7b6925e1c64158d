"""The options that several commands share, and the types of their values."""

from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from typing import Any


class UsageError(Exception):
    """Options that each parse, but do not go together."""


def add_command(commands: Any, name: str, summary: str) -> ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)


def add_recognition(parser: ArgumentParser, *, required: bool = True) -> None:
    add_words(parser, required=required)
    add_only_speaker(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument("--top", type=positive, metavar="N", help="show the N likeliest words")
    add_threshold(parser)


def add_threshold(parser: ArgumentParser) -> None:
    text = "refuse under this confidence; 0 never does. NAME=T is for one word, intent or list"
    parser.add_argument("--threshold", action=_Threshold, metavar="[NAME=]T", help=text)
    parser.set_defaults(thresholds=None)


class _Threshold(Action):
    def __call__(self, parser: Any, options: Namespace, text: Any, flag: Any = None) -> None:
        name, _, number = text.rpartition("=")
        try:
            value = probability(number)
        except ArgumentTypeError as problem:
            raise ArgumentError(self, str(problem)) from None
        if name:
            options.thresholds = (options.thresholds or {}) | {name: value}
        else:
            options.threshold = value


def add_only_speaker(parser: ArgumentParser) -> None:
    text = "ignore voices other than those of --speaker; this is no authentication"
    parser.add_argument("--only-speaker", action="store_true", help=text)


def add_words(parser: ArgumentParser, *, required: bool = True) -> None:
    add_words_or_sentences(parser, "one word or phrase a line", required=required)
    text = "a speaker file from enroll; give one for each member of a household"
    parser.add_argument("--speaker", action=_OneOrSeveral, metavar="FILE", help=text)
    add_model(parser)


def add_words_or_sentences(parser: ArgumentParser, words: str, *, required: bool = False) -> None:
    parser.add_argument("--words", metavar="FILE", help=words)
    text = "in place of --words: Home Assistant's templates; give any files and folders"
    parser.add_argument("--sentences", action=_OneOrSeveral, metavar="FILE", help=text)
    text = "in place of --words: Home Assistant's own sentences, with the names of this house"
    parser.add_argument("--home", metavar="FILE|URL", help=text)
    parser.set_defaults(needs_a_list=required)


def has_a_list(options: Namespace) -> bool:
    return bool(options.words or options.sentences or options.home)


def check_the_list(options: Namespace) -> str | None:
    """What is wrong with those options, if anything. argparse has no such groups."""
    if not hasattr(options, "needs_a_list"):
        return None
    if options.words is not None and (options.sentences or options.home):
        return f"argument --{'home' if options.home else 'sentences'}: not allowed with --words"
    if options.needs_a_list and not has_a_list(options):
        return "one of the arguments --words --sentences --home is required"
    return None


class _OneOrSeveral(Action):
    """The value, or a list if the option is given again."""

    def __call__(self, parser: Any, options: Namespace, value: Any, flag: Any = None) -> None:
        earlier = getattr(options, self.dest)
        if earlier is not None:
            value = [*earlier, value] if isinstance(earlier, list) else [earlier, value]
        setattr(options, self.dest, value)


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="NAME|FILE", help="english (the default), small, plain, or your own"
    )
    parser.add_argument("--lexicon", metavar="FILE", help="more words and their phones")
    add_encoding(parser)


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", type=encoding, metavar="NAME", help="of text files that are not Unicode"
    )


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        type=assignment,
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="change a setting; in a chain, ADAPTER.KEY picks the stage",
    )


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=positive, metavar="N", help="default: all cores")


def add_workers(parser: ArgumentParser) -> None:
    add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")


def passed_on(options: Namespace, *names: str) -> dict[str, Any]:
    """The options that are keyword arguments of the same names in the library."""
    return {name: getattr(options, name) for name in names}


def positive(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 10**6):
        raise ArgumentTypeError(f"expected a whole number from 1 to 1000000, not {text!r}")
    return int(text)


def probability(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")


def encoding(name: str) -> str:
    try:
        b"text".decode(name, errors="ignore")
    except (LookupError, ValueError):
        raise ArgumentTypeError(
            f"{name!r} is not a known encoding, such as windows-1251, shift_jis or gbk"
        ) from None
    return name


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ArgumentTypeError(f"expected KEY=VALUE, not {text!r}")
    return key.strip(), value
