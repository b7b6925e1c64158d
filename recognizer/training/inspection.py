"""Looking a corpus over, before hours are spent on training with it."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from recognizer import limits
from recognizer.audio.clip import Audio
from recognizer.audio.clipping import MOST_CLIPPED, clipped_share
from recognizer.audio.reading import read_audio
from recognizer.errors import AudioError, WordError
from recognizer.files.recording import Recording, Source
from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import unmarked
from recognizer.training.corpus import words_of
from recognizer.workers.interface import Progress, Workers, no_progress

_BATCH = 200  # recordings a task
_FRAME_SECONDS = 0.01
_LEAST_RANGE_DB = 6.0  # from the quietest frames to the loudest; steady noise has less
_SPEECH_UNDER_PEAK_DB = 20.0
_LEAST_SECONDS_A_PHONE = 0.03  # a frame for each of its three states
_MOST_SECONDS_A_PHONE = 0.4  # five times the usual
_SPARE_SECONDS = 1.0


@dataclass
class Inspection:
    seconds: dict[str, float] = field(default_factory=dict)  # by speaker, of what can be read
    rates: Counter[int] = field(default_factory=Counter)  # recordings at each sample rate
    words: Counter[str] = field(default_factory=Counter)
    unknown_words: dict[str, str | None] = field(default_factory=dict)  # each with a guess, or none
    unreadable: list[str] = field(default_factory=list)  # messages
    suspect: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Sound:
    seconds: float
    rate: int
    loud_seconds: float
    range_db: float
    clipped: float
    digest: bytes


def inspect_corpus(
    recordings: Sequence[Recording],
    lexicon: Lexicon,
    workers: Workers,
    progress: Progress = no_progress,
) -> Inspection:
    """Read every recording and pronounce every word. No model listens, so labels are trusted."""
    found = Inspection()
    transcripts = [words_of(each.text, lexicon) for each in recordings]
    found.words.update(chain.from_iterable(transcripts))
    phones = {text: _count_phones(text, lexicon, found) for text, _ in found.words.most_common()}

    sources = [each.source for each in recordings]
    batches = [sources[start : start + _BATCH] for start in range(0, len(sources), _BATCH)]
    sounds = chain.from_iterable(progress(workers.map(_measure_all, batches), len(batches)))
    first_with: dict[bytes, Recording] = {}
    for recording, words, sound in zip(recordings, transcripts, sounds, strict=True):
        if isinstance(sound, str):
            found.unreadable.append(sound)
            continue
        found.seconds[recording.speaker] = found.seconds.get(recording.speaker, 0) + sound.seconds
        found.rates[sound.rate] += 1
        doubts = list(_doubts(sound, [phones[text] for text in words]))
        if twin := first_with.get(sound.digest):
            doubts.append(f"is the same sound as {twin.source} ({twin.text[:40]!r})")
        first_with.setdefault(sound.digest, recording)
        if doubts:
            found.suspect.append(f"{recording.source}: {'; '.join(doubts)}")
    return found


def _count_phones(text: str, lexicon: Lexicon, found: Inspection) -> int:
    """Notes the word if no dictionary has it. Its letters then give a rough count."""
    try:
        word = lexicon.pronounce(text)
    except WordError:
        found.unknown_words[text] = None
        return len(text)
    if word.guessed:
        found.unknown_words[text] = " ".join(word.pronunciations[0])
    if word.dropped:
        found.suspect.append(f"the word {text!r} is read without its {word.dropped!r}")
    return min(len(unmarked(way)) for way in word.pronunciations)


def _doubts(sound: _Sound, phones_of_words: list[int]) -> Iterator[str]:
    phones = sum(phones_of_words)
    if sound.seconds > limits.MAX_TRAINING_SECONDS:
        yield f"is longer than the {limits.MAX_TRAINING_SECONDS} s that training takes"
    if not phones:
        yield "its transcript has no words"
    elif sound.seconds < phones * _LEAST_SECONDS_A_PHONE:
        yield f"its {sound.seconds:.2f} s are too short for its transcript"
    elif sound.range_db < _LEAST_RANGE_DB:
        yield "is silent, or steady noise"
    elif sound.loud_seconds > _SPARE_SECONDS + phones * _MOST_SECONDS_A_PHONE:
        yield f"its {sound.loud_seconds:.1f} s of sound are too long for its transcript"
    if sound.clipped > MOST_CLIPPED:
        yield f"{sound.clipped:.0%} of its samples are clipped"


def _measure_all(sources: list[Source]) -> list[_Sound | str]:
    sounds: list[_Sound | str] = []
    for source in sources:
        try:
            sounds.append(_measure(read_audio(source)))
        except AudioError as problem:
            sounds.append(str(problem))
    return sounds


def _measure(audio: Audio) -> _Sound:
    samples = audio.samples
    width = min(len(samples), round(_FRAME_SECONDS * audio.rate))
    level_db = 10 * np.log10(audio.powers(width) + 1e-10)
    quiet, peak = np.percentile(level_db, [5, 100])
    loud = level_db > max(peak - _SPEECH_UNDER_PEAK_DB, quiet + _LEAST_RANGE_DB)
    clipped = clipped_share(samples) if peak - quiet > _LEAST_RANGE_DB else 0
    return _Sound(
        audio.seconds,
        audio.rate,
        float(loud.sum() * _FRAME_SECONDS),
        float(peak - quiet),
        clipped,
        hashlib.sha256(samples.tobytes()).digest(),
    )
