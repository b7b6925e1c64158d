"""A sweep's clips: analysed once, and kept on disk for every run that needs them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from recognizer.audio.reading import read_audio
from recognizer.audio.speech import loudest_speech
from recognizer.errors import AudioError, StoredFileError
from recognizer.features.front_end import FrontEnd
from recognizer.files.archive import open_archive, save_archive

_KIND, _VERSION = "feature cache", 1


@dataclass(frozen=True)
class Batch:
    """Recordings whose features share one file of the cache."""

    file: Path
    recordings: tuple[Path, ...]


@dataclass(frozen=True)
class Clip:
    """Where a recording's features lie."""

    file: Path
    number: int
    seconds: float
    narrowband: bool
    sound: str  # a digest of the samples, by which a copy under another name is known

    def features(self) -> np.ndarray:
        """(frames, dimensions)"""
        return _features_in(self.file)[self.number]


def analyse_batch(front_end: FrontEnd, batch: Batch) -> list[Clip | str]:
    """For each recording its clip, or why it cannot be read."""
    try:
        notes = open_archive(batch.file, _KIND, _VERSION).header["clips"]
    except StoredFileError:  # not made yet, or damaged
        notes = None
    if notes is None or any(isinstance(note, str) for note in notes):
        notes = _analyse(front_end, batch)
    return [
        note if isinstance(note, str) else Clip(batch.file, number, *note)
        for number, note in enumerate(notes)
    ]


def _analyse(front_end: FrontEnd, batch: Batch) -> list[str | tuple[float, bool, str]]:
    notes: list[str | tuple[float, bool, str]] = []
    arrays = {}
    for number, path in enumerate(batch.recordings):
        try:
            whole = read_audio(path)
        except AudioError as problem:
            notes.append(str(problem))
            continue
        audio = loudest_speech(whole).audio
        arrays[str(number)], narrowband = front_end.analyse(audio)
        notes.append((audio.seconds, narrowband, hashlib.sha256(whole.samples.data).hexdigest()))
    save_archive(batch.file, _KIND, _VERSION, {"clips": notes}, arrays)
    return notes


@lru_cache(maxsize=32)
def _features_in(file: Path) -> dict[int, np.ndarray]:
    arrays = open_archive(file, _KIND, _VERSION).arrays
    return {int(number): features.copy() for number, features in arrays.items()}


def in_batches(paths: Sequence[Path], size: int = 100) -> list[tuple[Path, ...]]:
    return [tuple(paths[start : start + size]) for start in range(0, len(paths), size)]
