"""Where reference speakers come from: a manifest of recordings, or the model's speaker space."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from recognizer.adaptation.enrollment import SpokenWord
from recognizer.adaptation.spaces import required
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.utterance import Utterance
from recognizer.audio.reading import read_audio
from recognizer.errors import ConfigError, EnrollmentError, WordError
from recognizer.files.manifest import Recording, read_manifest
from recognizer.hmm.model import AcousticModel


def synthetic_references(model: AcousticModel, count: int, seed: int) -> list[Reference]:
    """One is the model's own voice. Several are drawn from its speaker space."""
    if count == 1:
        return [Reference()]
    space = required(model.speaker_space, model).leading(None, model.dimensions)
    points = space.spreads * np.random.default_rng(seed).standard_normal((count, len(space.voices)))
    return [Reference(voices=(space.shifts(point).astype(np.float32),)) for point in points]


def recorded_references(model: AcousticModel, manifest: str, count: int) -> list[Reference]:
    """The `count` speakers of a manifest who have the most recordings."""
    by_speaker: dict[str, list[Recording]] = {}
    for recording in read_manifest(manifest):
        by_speaker.setdefault(recording.speaker, []).append(recording)
    if len(by_speaker) < count:
        raise ConfigError(f"{manifest}: speakers is {count}, but it lists only {len(by_speaker)}")
    chosen = sorted(by_speaker.values(), key=len, reverse=True)[:count]
    return [_recorded(model, manifest, recordings) for recordings in chosen]


def _recorded(model: AcousticModel, manifest: str, recordings: Sequence[Recording]) -> Reference:
    found = [_utterance(model, each.path, each.text, _changed(each.path)) for each in recordings]
    if not any(found):
        raise EnrollmentError(
            f"{manifest}: no recording of {recordings[0].speaker or 'the speaker'} "
            "is long enough for its word"
        )
    return Reference(tuple(filter(None, found)))


@lru_cache(maxsize=4096)  # a sweep enrolls many speakers against the same recordings
def _utterance(model: AcousticModel, path: Path, text: str, changed: int) -> Utterance | None:
    """`changed` only keeps the cache from serving a file that has been replaced."""
    try:
        word = model.lexicon.pronounce(text)
    except WordError as problem:
        raise WordError(f"{path}: {problem}") from None
    return Utterance.of_clip(model, SpokenWord.of_audio(model, read_audio(path), word, str(path)))


def _changed(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return 0  # reading the file will say what is wrong with it
