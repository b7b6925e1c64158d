"""isoword check"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from recognizer.care.checking import VoiceCheck, check_voice
from recognizer.care.house_names import check_names
from recognizer.cli.options import (
    UsageError,
    add_encoding,
    add_words_or_sentences,
    add_workers,
    has_a_list,
    passed_on,
)
from recognizer.decoding.confusable import confusable_pairs
from recognizer.files.manifest import doubt_about_labels, read_corpus
from recognizer.hmm.model_file import load_model
from recognizer.home.home import home_at
from recognizer.lexicon.wordlist import notes_on, read_word_list
from recognizer.recognition.recognizer import read_grammar
from recognizer.sentences.sources import as_given
from recognizer.training.inspection import inspect_corpus
from recognizer.training.language import choose_lexicon
from recognizer.workers.pool import open_workers
from recognizer.workers.progress import show_progress

_STATES = {
    "untaught": "it cannot be read, and is not heard until it is recorded",
    "guessed": "its sound is guessed from its spelling; two takes teach it",
    "untested": "it is taught by one take; a second would test it",
    "unrecorded": "it is known by its spelling alone",
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("corpora", nargs="*", metavar="CORPUS", help="a manifest or a folder")
    add_words_or_sentences(parser, "show how a word list is read, instead")
    text = "with --words: which are weak or confused in this voice, and should be recorded again"
    parser.add_argument("--speaker", metavar="FILE", help=text)
    parser.add_argument("--model", metavar="FILE", help="pronounce as it does, not as train would")
    parser.add_argument("--lexicon", metavar="FILE", help="words and their phones")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_encoding(parser)
    add_workers(parser)


def run(options: Namespace) -> int:
    listed = has_a_list(options)
    if bool(options.corpora) == bool(listed):
        raise UsageError("check needs either a CORPUS or --words FILE")
    if options.speaker and not options.words:
        raise UsageError("check --speaker needs --words FILE")
    if options.speaker:
        return _check_voice(options)
    report = _check_words(options) if listed else _check_corpora(options)
    if options.json:
        print(json.dumps(report, ensure_ascii=False))
    else:
        print(*(_word_lines if listed else _corpus_lines)(report), sep="\n")
    unsayable = any(word["guess"] is None for word in report.get("unknown_words", ()))
    return 1 if unsayable or any(map(report.get, ("skipped", "unreadable", "unsayable"))) else 0


def _check_voice(options: Namespace) -> int:
    found = check_voice(**passed_on(options, "speaker", "words", "model", "lexicon"))
    if options.json:
        print(json.dumps(asdict(found), ensure_ascii=False))
    else:
        print(*_voice_lines(found), sep="\n")
    return 0


def _voice_lines(found: VoiceCheck) -> Iterator[str]:
    for word in found.words:
        tested = "{correct} of {takes} takes right, fit {fit:.2f}"
        about = _STATES.get(word["state"], tested).format(**word)
        yield f"{word['word']}\t{word['state']}\t{about}"
    for each in found.confusions:
        times = "once" if each["count"] == 1 else f"{each['count']} times"
        yield f"{each['said']!r} was confused with {each['heard']!r} {times}"
    yield f"record again: {', '.join(found.record_again) or 'nothing'}"


def _check_words(options: Namespace) -> dict[str, Any]:
    model = load_model(options.model)
    lexicon = model.lexicon.with_file(options.lexicon)
    if options.home:
        sources = [home := home_at(options.home), *as_given(options.sentences or ())]
        return check_names(home.house(), read_grammar(sources), model, lexicon)
    if options.sentences:
        words = read_grammar(options.sentences).words(lexicon)
    else:
        words = read_word_list(options.words, lexicon)
    return {
        "words": {word.text: [" ".join(way) for way in word.pronunciations] for word in words},
        "notes": [note for notes in notes_on(words).values() for note in notes],
        "confusable": [] if options.sentences else confusable_pairs(model, words),
    }


def _word_lines(report: dict[str, Any]) -> Iterator[str]:
    """Together they are a word list again, ready to correct."""
    yield from ("\t".join([word, *ways]) for word, ways in report["words"].items())
    yield from (f"# {note}" for note in report["notes"])
    for name in report.get("unsayable", ()):
        yield f"# {name!r} cannot be said; give it an alias, or put it in a lexicon"
    for first, second in report["confusable"]:
        yield f"# {first!r} and {second!r} are easily confused; rename one"


def _check_corpora(options: Namespace) -> dict[str, Any]:
    corpora = {path: read_corpus(path) for path in options.corpora}
    recordings = [each for corpus in corpora.values() for each in corpus.recordings]
    if options.model:
        lexicon = load_model(options.model).lexicon.with_file(options.lexicon)
    else:
        lexicon = choose_lexicon("auto", options.lexicon, recordings)
    with open_workers(options.jobs, options.scheduler) as workers:
        found = inspect_corpus(recordings, lexicon, workers, show_progress)
    doubts = {path: doubt_about_labels(corpus) for path, corpus in corpora.items()}
    return {
        "layouts": list(dict.fromkeys(corpus.layout for corpus in corpora.values())),
        "recordings": len(recordings),
        "hours": sum(found.seconds.values()) / 3600,
        "speakers": {name: round(seconds, 2) for name, seconds in found.seconds.items()},
        "rates": dict(found.rates.most_common()),
        "words": found.words.total(),
        "distinct_words": len(found.words),
        "unknown_words": [
            {"word": word, "count": found.words[word], "guess": guess}
            for word, guess in found.unknown_words.items()
        ],
        "skipped": [line for corpus in corpora.values() for line in corpus.skipped],
        "unreadable": found.unreadable,
        "suspect": [f"{path}: {doubt}" for path, doubt in doubts.items() if doubt] + found.suspect,
    }


def _corpus_lines(report: dict[str, Any]) -> Iterator[str]:
    """The summary comes last, where a long list leaves it on the screen."""
    for word in report["unknown_words"]:
        guess = f"; the guess is {word['guess']}" if word["guess"] else ""
        yield f"no pronunciation: {word['word']!r}, in {word['count']:,} of the words said{guess}"
    for kind in ("skipped", "unreadable", "suspect"):
        yield from (f"{kind}: {message}" for message in report[kind])
    seconds = sorted(report["speakers"].values())
    each = f", with {_time(seconds[0])} to {_time(seconds[-1])} each" if len(seconds) > 1 else ""
    summary = {
        "layout": ", ".join(report["layouts"]),
        "recordings": f"{report['recordings']:,}",
        "speakers": "not named" if set(report["speakers"]) <= {""} else f"{len(seconds):,}{each}",
        "hours": f"{report['hours']:.2f} ({_time(3600 * report['hours'])})",
        "sample rates": ", ".join(f"{n:,} at {rate} Hz" for rate, n in report["rates"].items()),
        "words": f"{report['words']:,}, of {report['distinct_words']:,} kinds",
        "no pronunciation": f"{len(report['unknown_words']):,}",
        **{kind: f"{len(report[kind]):,}" for kind in ("skipped", "unreadable", "suspect")},
    }
    yield from (f"{name:<18}{value}" for name, value in summary.items())


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"
