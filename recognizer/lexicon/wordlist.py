"""Word lists: a word or short phrase on each line, and perhaps its phones after a tab."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike as OsPath

from recognizer.errors import TextFileError, WordError
from recognizer.files.disk import PathLike
from recognizer.files.text import read_lines
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import Pronunciation, unmarked
from recognizer.lexicon.spelling import label
from recognizer.lexicon.table import Row, rows
from recognizer.lexicon.word import Word, either
from recognizer.limits import MAX_WORD_CHARACTERS, MAX_WORDS

logger = logging.getLogger(__name__)

_NOTES_IN_FULL = 5  # of one kind; more are counted
_DROPPED = "words have a symbol that is not said"


def read_word_list(path: PathLike, lexicon: Lexicon) -> list[Word]:
    """The words of a file, in its order."""
    return parse_word_list(read_lines(path), lexicon, name=str(path))


def word_list_reader(
    words: Iterable[str] | PathLike, phrase: str | None = None
) -> Callable[..., list[Word]]:
    """Takes a lexicon. The list is read once, since it may be a pipe. It gains the `phrase`."""
    if isinstance(words, str | OsPath):
        return partial(parse_word_list, read_lines(words), name=str(words), phrase=phrase)
    return partial(parse_word_list, list(map(str, words)), phrase=phrase)


def parse_word_list(
    lines: Iterable[str],
    lexicon: Lexicon,
    *,
    name: str = "word list",
    phrase: str | None = None,
    stand_in: tuple[Pronunciation, ...] = (),
) -> list[Word]:
    """The words of some lines. A word that is listed twice keeps its first place and spelling.

    With a `stand_in`, a word that cannot be pronounced gets that, and waits to be taught.
    """
    listed: dict[str, list[Row]] = {}
    for row in rows(lines, name):
        if len(row.word) > MAX_WORD_CHARACTERS:
            raise TextFileError(
                f"{row.where}: longer than the limit of {MAX_WORD_CHARACTERS} characters; "
                "put one word or short phrase on each line"
            )
        listed.setdefault(label(row.word), []).append(row)
        if len(listed) > MAX_WORDS:
            raise TextFileError(f"{name}: has more than the limit of {MAX_WORDS:,} words")
    if not listed:
        raise TextFileError(f"{name}: has no words")
    if len(listed) == 1 and max(row.word.count(", "), row.word.count("; ")) > 1:
        raise TextFileError(f"{row.where}: put one word or short phrase on each line")
    if phrase:
        listed.setdefault(label(phrase), [Row("the correction phrase", phrase, [])])
    return [_merged(same_word, lexicon, stand_in) for same_word in listed.values()]


def homophones(words: Iterable[Word]) -> list[tuple[str, ...]]:
    """The groups of words that share a pronunciation, stress aside."""
    by_sound: dict[Pronunciation, dict[str, None]] = {}
    for word in words:
        for pronunciation in word.pronunciations:
            by_sound.setdefault(unmarked(pronunciation), {})[word.text] = None
    return list(dict.fromkeys(tuple(texts) for texts in by_sound.values() if len(texts) > 1))


def notes_on(words: Sequence[Word]) -> dict[str, list[str]]:
    """What a user should know of a list: a line for each case, under the name of its kind."""
    return {
        "words are guessed": [
            f"{word.text!r} is not in the dictionary; guessed {_shown(word.pronunciations[:2])}"
            for word in words
            if word.guessed
        ],
        _DROPPED: _dropped_symbols(words),
        "groups of words sound alike": [
            f"{' and '.join(map(repr, group))} sound alike (homophones)"
            for group in homophones(words)
        ],
    }


def warn_about(words: Sequence[Word], *, alike: bool = True) -> None:
    """Log the notes on a list, in a few lines however long it is. `alike`: homophones too."""
    for kind, notes in notes_on(words).items():
        if kind.endswith("alike") and not alike:
            continue
        _warn(kind, notes, "isoword check --words FILE" if alike else "isoword check")


def warn_of_dropped_symbols(words: Iterable[Word]) -> None:
    """For the words of a corpus, where homophones do no harm."""
    _warn(_DROPPED, _dropped_symbols(words), "isoword check CORPUS")


def warn_of_unsayable(problems: list[str]) -> None:
    """For the words of templates, which are left out."""
    _warn("words are left out", [f"{each}. It is left out" for each in problems])


def _warn(kind: str, notes: list[str], listing: str = "") -> None:
    if len(notes) > _NOTES_IN_FULL:
        hint = listing and f" (`{listing}` lists them)"
        notes = [f"{len(notes):,} {kind}{hint}. The first: {notes[0]}"]
    for note in notes:
        logger.warning("%s", note)


def _dropped_symbols(words: Iterable[Word]) -> list[str]:
    return [
        f"{word.text!r} is read without its {word.dropped!r}; write that out in words"
        for word in words
        if word.dropped
    ]


def _shown(pronunciations: Iterable[Pronunciation]) -> str:
    return " or ".join(" ".join(phones) for phones in pronunciations)


def _merged(same_word: list[Row], lexicon: Lexicon, stand_in: tuple[Pronunciation, ...]) -> Word:
    typed = [_word(row, lexicon) for row in same_word if row.pronunciations]
    # A line without phones asks for the lexicon's, which are not guessed if another line has some.
    spellings = {row.word: row for row in same_word if not row.pronunciations}
    readings = []
    for row in spellings.values():
        try:
            readings.append(lexicon.pronounce(row.word, guess=not typed))
        except WordError as problem:
            if not typed and stand_in and any(map(str.isalpha, row.word)):
                readings.append(Word(row.word, stand_in))
            elif not typed:
                ways = "give its phones after a tab, or enroll recordings of it"
                raise WordError(f"{row.where}: {problem}; {ways}") from None
    return replace(either(readings + typed), text=" ".join(same_word[0].word.split()))


def _word(row: Row, lexicon: Lexicon) -> Word:
    try:
        return Word(row.word, tuple(map(lexicon.parse_phones, row.pronunciations)))
    except WordError as problem:
        raise TextFileError(f"{row.where}: {problem}") from None
