"""isoword takes"""

import json
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from recognizer.care.checking import check_voice
from recognizer.care.editing import edit_takes
from recognizer.care.exporting import export_takes
from recognizer.cli.options import UsageError, add_model, assignment, passed_on, positive
from recognizer.errors import EnrollmentError
from recognizer.files.archive import archive_kind
from recognizer.files.locking import locked


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("speaker", metavar="FILE", help="a speaker file")
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    text = "remove these takes; the old file is kept as a backup"
    parser.add_argument("--remove", type=positive, metavar="N", help=text, **several)
    text = "say which word a take holds"
    parser.add_argument("--relabel", type=_new_label, metavar="N=WORD", help=text, **several)
    parser.add_argument("--export", metavar="DIR", help="write each take as a WAV file")
    text = "judge the fit among these words (default: those of the takes)"
    parser.add_argument("--words", metavar="FILE", help=text)
    parser.add_argument("--json", action="store_true", help="print one JSON object a take")
    add_model(parser)


def run(options: Namespace) -> int:
    if len(dict(options.relabel)) < len(set(options.relabel)):
        raise UsageError("--relabel gives one take two words")
    if options.export:  # first, so that its numbers are those that were listed
        count = len(export_takes(options.speaker, options.export))
        _say(options, f"wrote {count} recordings and their manifest to {options.export}")
    if options.remove or options.relabel:
        _edit(options)
    if options.json or not (options.export or options.remove or options.relabel):
        for take in check_voice(**passed_on(options, "speaker", "words", "model", "lexicon")).takes:
            print(json.dumps(take, ensure_ascii=False) if options.json else _line(take))
    return 0


def _edit(options: Namespace) -> None:
    archive_kind(path := options.speaker)  # no lock is left beside a name that is mistyped
    with locked(path):
        try:
            speaker = edit_takes(
                path, remove=options.remove, relabel=dict(options.relabel), model=options.model
            )
        except EnrollmentError as problem:
            raise EnrollmentError(f"{path}: {problem}") from None
        speaker.save(path)
    _say(options, f"saved {path}, with {len(speaker.takes)} recordings")


def _say(options: Namespace, message: str) -> None:
    if not options.json:
        print(message)


def _line(take: dict[str, Any]) -> str:
    notes = ["unlabelled"] * take["unlabelled"]
    if take["fit"] is None:
        notes.append("not tested")
    elif not take["correct"]:
        notes.append(f"heard as {take['heard']!r}" if take["heard"] else "refused")
    fit = "-" if take["fit"] is None else f"{take['fit']:.2f}"
    cells = take["number"], take["word"], f"{take['seconds']:.2f} s", fit, ", ".join(notes)
    return "\t".join(map(str, cells)).rstrip()


def _new_label(text: str) -> tuple[int, str]:
    try:
        number, word = assignment(text)
        return positive(number), word
    except ArgumentTypeError:
        raise ArgumentTypeError(f"expected N=WORD, as in 3=stop, not {text!r}") from None
