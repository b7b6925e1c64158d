"""Word lists: a word or short phrase on each line, and perhaps its phones after a tab."""

from collections.abc import Iterable

from recognizer.errors import TextFileError, WordError
from recognizer.files.disk import PathLike
from recognizer.files.text import read_lines
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import Pronunciation, unmarked
from recognizer.lexicon.spelling import fold
from recognizer.lexicon.table import Row, rows
from recognizer.lexicon.word import Word, either
from recognizer.limits import MAX_WORD_CHARACTERS, MAX_WORDS


def read_word_list(path: PathLike, lexicon: Lexicon) -> list[Word]:
    """The words of a file, in its order."""
    return parse_word_list(read_lines(path), lexicon, name=str(path))


def parse_word_list(
    lines: Iterable[str], lexicon: Lexicon, *, name: str = "word list"
) -> list[Word]:
    """The words of some lines. A word that is listed twice keeps its first place and spelling."""
    listed: dict[str, list[Row]] = {}
    for row in rows(lines, name):
        if len(row.word) > MAX_WORD_CHARACTERS:
            raise TextFileError(
                f"{row.where}: longer than the limit of {MAX_WORD_CHARACTERS} characters; "
                "put one word or short phrase on each line"
            )
        listed.setdefault(fold(row.word), []).append(row)
        if len(listed) > MAX_WORDS:
            raise TextFileError(f"{name}: has more than the limit of {MAX_WORDS:,} words")
    if not listed:
        raise TextFileError(f"{name}: has no words")
    if len(listed) == 1 and max(row.word.count(", "), row.word.count("; ")) > 1:
        raise TextFileError(f"{row.where}: put one word or short phrase on each line")
    return [_merged(same_word, lexicon) for same_word in listed.values()]


def homophones(words: Iterable[Word]) -> list[tuple[str, ...]]:
    """The groups of words that share a pronunciation, stress aside."""
    by_sound: dict[Pronunciation, dict[str, None]] = {}
    for word in words:
        for pronunciation in word.pronunciations:
            by_sound.setdefault(unmarked(pronunciation), {})[word.text] = None
    return list(dict.fromkeys(tuple(texts) for texts in by_sound.values() if len(texts) > 1))


def _merged(same_word: list[Row], lexicon: Lexicon) -> Word:
    readings = [_word(row, lexicon) for row in same_word if row.pronunciations]
    # A line without phones asks for the lexicon's, which are not guessed if another line has some.
    if plain := next((row for row in same_word if not row.pronunciations), None):
        try:
            readings.insert(0, lexicon.pronounce(plain.word, guess=not readings))
        except WordError as problem:
            if not readings:
                raise WordError(f"{plain.where}: {problem}; give its phones after a tab") from None
    word = either(readings)
    return Word(" ".join(same_word[0].word.split()), word.pronunciations, word.guessed)


def _word(row: Row, lexicon: Lexicon) -> Word:
    try:
        return Word(row.word, tuple(map(lexicon.parse_phones, row.pronunciations)))
    except WordError as problem:
        raise TextFileError(f"{row.where}: {problem}") from None
