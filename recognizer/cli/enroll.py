"""isoword enroll"""

import logging
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from recognizer.audio.reading import read_audio
from recognizer.care.benefit import Benefit, benefit_of
from recognizer.cli import options as shared
from recognizer.cli.options import UsageError, passed_on
from recognizer.enrolling.enroll import enroll
from recognizer.enrolling.prompts import takes_of_reading
from recognizer.errors import AudioError, EnrollmentError, IsowordError
from recognizer.files.archive import refuse_to_replace_other_file
from recognizer.files.locking import locked
from recognizer.files.manifest import recordings_of
from recognizer.files.settings import parse_value
from recognizer.files.text import read_lines
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_file import load_model
from recognizer.lexicon.wordlist import parse_word_list
from recognizer.speakers.speaker import Speaker
from recognizer.speakers.take import Take
from recognizer.unlabelled.enroll import enroll_unlabelled

logger = logging.getLogger(__name__)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "recordings",
        nargs="?",
        metavar="RECORDINGS",
        help="a manifest, a folder of files or subfolders named after their words, "
        "or with --prompts one recording",
    )
    parser.add_argument("--out", metavar="FILE", help="the speaker file to write")
    text = "keep the recordings that FILE holds (default: the --out file)"
    parser.add_argument("--add", nargs="?", const=True, metavar="FILE", help=text)
    parser.add_argument("--config", metavar="NAME|FILE", help="the adapter (default auto)")
    shared.add_settings(parser)
    parser.add_argument("--prompts", metavar="FILE", help="the words that were read, with pauses")
    text = "learn this word from its sound, whatever its spelling"
    parser.add_argument("--learn", action="append", default=[], metavar="WORD", help=text)
    parser.add_argument("--learn-all", action="store_true", help="the same for every word")
    text = "in place of RECORDINGS: files, folders or manifests that the recogniser labels"
    parser.add_argument("--unlabelled", nargs="*", metavar="AUDIO", help=text)
    shared.add_words_or_sentences(parser, "the words that --unlabelled may hold")
    parser.add_argument("--only", metavar="SPEAKER", help="use one speaker's rows of a manifest")
    shared.add_model(parser)


def run(options: Namespace) -> int:
    earlier = options.out if options.add is True else options.add
    out = options.out or earlier
    if not out:
        raise UsageError("enroll needs --out FILE, or --add FILE")
    refuse_to_replace_other_file(out, "speaker")
    enroller = _enroll_labelled if options.unlabelled is None else _enroll_unlabelled
    settings = {key: parse_value(value) for key, value in options.settings}
    given = passed_on(options, "config", "model", "lexicon")
    with locked(out) if earlier else nullcontext():  # or a second --add would start from the same
        speaker, failures = enroller(options, given | {"settings": settings, "add_to": earlier})
        speaker.save(out)
    _report(speaker, Path(out), _benefit(speaker, options))
    return 1 if failures else 0


def _enroll_unlabelled(options: Namespace, given: dict[str, Any]) -> tuple[Speaker, int]:
    if bool(options.unlabelled) == bool(options.recordings) or not shared.has_a_list(options):
        raise UsageError("give --unlabelled AUDIO and --words FILE, and no other RECORDINGS")
    if options.prompts or options.learn or options.learn_all or options.only:
        raise UsageError(
            "--prompts, --learn, --learn-all and --only need labels, so not --unlabelled"
        )
    audio = options.unlabelled or options.recordings
    speaker = enroll_unlabelled(
        audio, **shared.passed_on(options, "words", "sentences", "home"), **given
    )
    return speaker, len(speaker.left_out)


def _enroll_labelled(options: Namespace, given: dict[str, Any]) -> tuple[Speaker, int]:
    if options.recordings is None or shared.has_a_list(options):
        raise UsageError("enroll needs RECORDINGS, or --unlabelled AUDIO with --words FILE")
    model = given["model"] = load_model(options.model)
    takes, failures = _read_prompted(options, model) if options.prompts else _read_labelled(options)
    if not takes:
        raise EnrollmentError(f"{options.recordings}: holds nothing that can be enrolled")
    given |= passed_on(options, "learn", "learn_all")
    return enroll(takes, **given), failures  # type: ignore[arg-type]


def _read_labelled(options: Namespace) -> tuple[list[Take], int]:
    recordings = recordings_of(options.recordings, options.only)
    if len(speakers := {recording.speaker for recording in recordings}) > 1:
        message = "%s: enrolling its %d speakers as one voice; --only NAME picks one"
        logger.warning(message, options.recordings, len(speakers))
    takes = []
    for recording in recordings:
        try:
            takes.append(Take(read_audio(recording.source), recording.text, str(recording.source)))
        except AudioError as problem:
            logger.error("left out %s", problem)
    return takes, len(recordings) - len(takes)


def _read_prompted(options: Namespace, model: AcousticModel) -> tuple[list[Take], int]:
    lexicon = model.lexicon.with_file(options.lexicon)
    # Line by line, since a prompt may come twice and a word list would merge the two.
    lines = [line for line in read_lines(options.prompts) if line.strip()] or [""]
    prompts = [parse_word_list([line], lexicon, name=options.prompts)[0] for line in lines]
    takes, missed = takes_of_reading(model, options.recordings, prompts)
    for word in missed:
        logger.warning("%s: the prompt %r was not found in it", options.recordings, word.text)
    return takes, 0


def _benefit(speaker: Speaker, options: Namespace) -> Benefit | None:
    """The speaker is saved already, whatever happens here."""
    try:
        return benefit_of(speaker, load_model(options.model))
    except IsowordError as problem:
        logger.warning("cannot test the enrollment on held-out recordings: %s", problem)
        return None


def _report(speaker: Speaker, out: Path, benefit: Benefit | None) -> None:
    band = ", narrowband" if speaker.narrowband else ""
    left_out = f"; {len(speaker.left_out)} left out" if speaker.left_out else ""
    unlabelled = f"; {speaker.guessed} of them unlabelled" if speaker.guessed else ""
    seconds = f"{speaker.seconds:.1f} s{band}"
    print(f"used {len(speaker.words)} recordings ({seconds}){unlabelled}{left_out}")
    for word in speaker.taught:
        phones = " or ".join(" ".join(each) for each in speaker.learnt.get(word, ()))
        print(f"learnt {word!r} {f'as {phones}, ' if phones else ''}from its sound")
    print(
        f"adapted with {speaker.config_name}: {speaker.parameter_count:,} parameters, "
        f"likelihood gain {speaker.likelihood_gain:+.2f} a frame"
    )
    if benefit:
        print(
            f"held-out accuracy: {benefit.adapted} of {benefit.takes} recordings, "
            f"against {benefit.unadapted} unadapted"
        )
    if benefit and benefit.is_harm:
        logger.warning(
            "%s: enrolling has done harm; check the recordings, or try another config", out
        )
    elif speaker.parameter_count and speaker.likelihood_gain <= 0 and not speaker.word_models:
        logger.warning("the adaptation gained nothing; record more words, or try another config")
    print(f"saved {out}")
