"""Transcribed recordings, pronounced and dealt into shards."""

import logging
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path

from recognizer import limits
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.errors import AudioError, TrainingError, WordError
from recognizer.files.recording import Recording, Source
from recognizer.lexicon.lexicon import Lexicon, Word, fold
from recognizer.lexicon.phones import WORD_BREAK, split_mark
from recognizer.lexicon.spelling import is_symbol, label
from recognizer.lexicon.wordlist import warn_of_dropped_symbols

logger = logging.getLogger(__name__)

_SKIPS_IN_FULL = 10
_WORDS_IN_A_SHARD = 800
_WORDS_OF_SILENCE = 2  # what the silence around a clip costs, counted as words


@dataclass(frozen=True, slots=True)
class TrainingUtterance:
    source: Source
    speaker: str
    words: tuple[Word, ...]
    counts: tuple[int, ...]  # how often the corpus has each of the words

    @property
    def seed(self) -> int:
        """Depends on this recording alone, wherever the corpus lies and whoever processes it."""
        name = Path(str(self.source)).name
        return zlib.crc32(f"{self.speaker}/{name}".encode(errors="replace"))

    def read(self) -> Audio:
        audio = read_audio(self.source)
        if audio.seconds > limits.MAX_TRAINING_SECONDS:
            raise AudioError(
                f"{self.source}: longer than the {limits.MAX_TRAINING_SECONDS} s that training "
                "takes; cut it into sentences"
            )
        return audio


def pronounce_corpus(
    recordings: Sequence[Recording], lexicon: Lexicon, *, guess: bool
) -> tuple[list[TrainingUtterance], dict[str, str]]:
    """The utterances in speaker order, and a message for each path that has an unknown word."""

    @cache
    def pronounce(token: str) -> Word:
        return lexicon.pronounce(token, guess=guess)

    pronounced, skipped = [], {}
    for recording in sorted(recordings, key=lambda recording: recording.speaker):
        path = replace(recording, path=recording.path.absolute()).source
        try:
            words = tuple(map(pronounce, words_of(recording.text, lexicon)))
            if not words:
                raise WordError("its transcript has no words")
            pronounced.append((path, recording.speaker, words))
        except WordError as problem:
            skipped[str(path)] = f"{recording.source}: {problem}"
    warn_of_skipped(skipped, {})
    if not pronounced:
        raise TrainingError("no recording has a transcript that the lexicon can pronounce")
    warn_of_dropped_symbols(dict.fromkeys(word for *_, words in pronounced for word in words))
    counts = Counter(word.text for _, _, words in pronounced for word in words)
    return [
        TrainingUtterance(path, speaker, words, tuple(counts[word.text] for word in words))
        for path, speaker, words in pronounced
    ], skipped


def words_of(transcript: str, lexicon: Lexicon) -> list[str]:
    """Folded, and without the punctuation that the lexicon does not spell them with."""
    text = fold(transcript)
    if whole := [form for form in (text, label(text)) if form in lexicon.entries]:
        return whole[:1]
    said = (each for each in text.split() if any(c.isalnum() or is_symbol(c) for c in each))
    return [each if each in lexicon.entries else label(each) for each in said]


def warn_of_skipped(skipped: Mapping[str, str], known: Mapping[str, str]) -> None:
    messages = [message for path, message in skipped.items() if path not in known]
    for message in messages[:_SKIPS_IN_FULL]:
        logger.warning("skipped %s", message)
    if (more := len(messages) - _SKIPS_IN_FULL) > 0:
        logger.warning("skipped %d more; `isoword check` on the corpus lists the causes", more)


def phones_in(utterances: Iterable[TrainingUtterance]) -> list[str]:
    words = {word for utterance in utterances for word in utterance.words}
    tokens = {token for word in words for phones in word.pronunciations for token in phones}
    return sorted({split_mark(token)[0] for token in tokens - {WORD_BREAK}})


def by_speaker(utterances: Iterable[TrainingUtterance]) -> dict[str, list[TrainingUtterance]]:
    return {name: list(group) for name, group in groupby(utterances, lambda each: each.speaker)}


def deal_into_shards(utterances: Iterable[TrainingUtterance]) -> list[list[TrainingUtterance]]:
    """Runs of a few minutes of speech each: all that a worker ever holds at once."""
    shards: list[list[TrainingUtterance]] = []
    room = 0
    for utterance in utterances:
        if room <= 0:
            shards.append([])
            room = _WORDS_IN_A_SHARD
        shards[-1].append(utterance)
        room -= len(utterance.words) + _WORDS_OF_SILENCE
    return shards
