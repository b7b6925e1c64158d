"""Choosing how a corpus's words are pronounced."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from recognizer.errors import ConfigError, WordError
from recognizer.files.disk import PathLike
from recognizer.files.manifest import Recording
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import ENGLISH_PHONES, unmarked

logger = logging.getLogger(__name__)

Base = Literal["auto", "english", "letters", "none"]
_DESCRIPTIONS = {
    "english": "the words are English, so CMUdict pronounces them",
    "letters": "there is no lexicon and the words are not English, so letters serve as phones",
    "none": "the lexicon alone pronounces the words",
}
_ENGLISH_SHARE = 0.8
_RECORDINGS_SAMPLED = 500


def choose_lexicon(base: Base, path: PathLike | None, recordings: Sequence[Recording]) -> Lexicon:
    """With "auto", a lexicon file adds to CMUdict only if its words and phones are English."""
    if base == "auto":
        given = Lexicon("none").with_file(path).entries
        phones = {phone for ways in given.values() for way in ways for phone in unmarked(way)}
        english = phones <= ENGLISH_PHONES and _is_english(recordings, set(given))
        base = "english" if english else "none" if given else "letters"
        logger.info("%s", _DESCRIPTIONS[base])
    if base == "none" and not path:
        raise ConfigError("the recipe says `lexicon: none`, so it needs --lexicon FILE")
    return Lexicon(base).with_file(path)


def _is_english(recordings: Sequence[Recording], given: set[str]) -> bool:
    sampled = recordings[:: 1 + len(recordings) // _RECORDINGS_SAMPLED]
    words = {word for recording in sampled for word in recording.text.casefold().split()} - given
    english, known = Lexicon("english"), 0
    for word in words:
        with suppress(WordError):
            known += bool(english.pronounce(word, guess=False))
    return known >= _ENGLISH_SHARE * len(words)
