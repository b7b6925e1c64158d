"""From a written word or phrase to its pronunciations."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from recognizer.errors import TextFileError, WordError
from recognizer.files.disk import PathLike
from recognizer.files.text import read_lines
from recognizer.lexicon import notation
from recognizer.lexicon.english import EnglishReader
from recognizer.lexicon.phones import ENGLISH_PHONES, Pronunciation, parse_pronunciation, unmarked
from recognizer.lexicon.spelling import fold, is_letter, is_symbol, label, without_outer_punctuation
from recognizer.lexicon.table import rows
from recognizer.lexicon.word import Word, phrase

__all__ = ["Lexicon", "Pronunciation", "Word", "fold"]

_VARIANT_NUMBER = re.compile(r"(?<=.)\([0-9]+\)$")  # CMUdict writes a second variant as "read(2)"
_TRAILING_COMMENT = re.compile(r"\s#\s.*")


@dataclass(frozen=True)
class Lexicon:
    """The user's `entries`, over a `base` that pronounces the other words.

    The base "english" is CMUdict and then letter-to-sound, "letters" takes a word's letters for
    its phones, and "none" knows no words. `phones` are a model's phones, without their marks.
    """

    base: Literal["english", "letters", "none"]
    entries: Mapping[str, tuple[Pronunciation, ...]] = field(default_factory=dict, hash=False)
    phones: frozenset[str] | None = None

    def __post_init__(self) -> None:
        if self.base not in ("english", "letters", "none"):
            raise ValueError(f"a lexicon's base is english, letters or none, not {self.base!r}")
        object.__setattr__(self, "entries", _by_folded_word(self.entries.items()))

    def pronounce(self, text: str, *, guess: bool = True) -> Word:
        """The pronunciations of a word or phrase. Raises WordError if it has none."""
        text = " ".join(text.split())
        try:
            word = phrase([self._within_phones(each) for each in self._read(text, guess)])
            pronunciations = tuple(filter(None, word.pronunciations))
            if not pronunciations:
                raise WordError("it has no letters")
        except WordError as problem:
            shown = text if len(text) <= 60 else f"{text[:57]}..."
            raise WordError(f"cannot pronounce {shown!r}: {problem}") from None
        return Word(text, pronunciations, word.guessed, word.dropped)

    def can_pronounce(self, text: str) -> bool:
        try:
            return bool(self.pronounce(text))
        except WordError:
            return False

    def parse_phones(self, text: str) -> Pronunciation:
        """A pronunciation as a user typed it. Raises WordError at an unknown phone."""
        return parse_pronunciation(text, self._known_phones)

    def with_entries(self, entries: Mapping[str, tuple[Pronunciation, ...]]) -> "Lexicon":
        """A lexicon in which these words have these pronunciations, and no others."""
        return replace(self, entries={**self.entries, **_by_folded_word(entries.items())})

    def with_file(self, path: PathLike | None) -> "Lexicon":
        """Add a lexicon file, if any: on each line a word, a tab or spaces, and its phones."""
        if path is None:
            return self
        table = list(rows(read_lines(path), str(path)))
        if not table:
            raise TextFileError(f"{path}: the lexicon has no words")
        if self._known_phones is None and table[-1].pronunciations and not table[0].pronunciations:
            # With no phones to check it against, a title would pass for a word and its phones.
            raise TextFileError(f"{table[0].where}: has no tab; if it is a title, begin it with #")
        entries = []
        for row in table:
            word, *typed = (row.word, *row.pronunciations)
            if not typed:
                word, *typed = word.split(maxsplit=1)
            if not typed:
                raise TextFileError(f"{row.where}: {word[:60]!r} has no phones after it")
            try:
                variants = [self.parse_phones(_TRAILING_COMMENT.sub("", cell)) for cell in typed]
            except WordError as problem:
                raise TextFileError(f"{row.where}: {problem}") from None
            entries.append((_VARIANT_NUMBER.sub("", word), variants))
        return self.with_entries(_by_folded_word(entries))

    @property
    def _known_phones(self) -> frozenset[str] | None:
        return ENGLISH_PHONES if self.phones is None and self.base == "english" else self.phones

    def _read(self, text: str, guess: bool) -> list[Word]:
        if whole := self.entries.get(fold(text)) or self.entries.get(label(text)):
            return [Word(text, whole)]
        if self.base == "english":
            return list(map(EnglishReader(self.entries, guess).read, notation.tokens(text)))
        return list(map(self._read_token, fold(text).split()))

    def _read_token(self, token: str) -> Word:
        """Folded text without spaces, in a language other than English."""
        if token in self.entries:
            return Word(token, self.entries[token])
        parts = [without_outer_punctuation(part) for part in re.split("[-_/]", token)]
        word = self._entry(token) or phrase(
            [self._entry(part) or self._from_letters(part) for part in parts if part]
        )
        return replace(word, dropped="".join(filter(is_symbol, token)))

    def _entry(self, folded: str) -> Word | None:
        found = self.entries.get(without_outer_punctuation(folded))
        return Word(folded, found) if found else None

    def _from_letters(self, word: str) -> Word:
        if self.base == "none":
            raise WordError(f"{word[:60]!r} is not in the lexicon")
        return Word(word, (tuple(filter(is_letter, word)),))

    def _within_phones(self, word: Word) -> Word:
        """The word without those variants that the model could not say."""
        if self.phones is None:
            return word
        usable = tuple(way for way in word.pronunciations if self.phones.issuperset(unmarked(way)))
        if not usable:
            missing = min(set(unmarked(word.pronunciations[0])) - self.phones)
            raise WordError(f"the model has no phone {missing!r}")
        return replace(word, pronunciations=usable)


def _by_folded_word(
    entries: Iterable[tuple[str, Iterable[Iterable[str]]]],
) -> dict[str, tuple[Pronunciation, ...]]:
    """Entries keyed by folded word, with the variants of spellings that fold alike put together."""
    variants: dict[str, dict[Pronunciation, None]] = {}
    for word, pronunciations in entries:
        variants.setdefault(fold(word), {}).update(dict.fromkeys(map(tuple, pronunciations)))
    return {word: tuple(ways) for word, ways in variants.items()}
