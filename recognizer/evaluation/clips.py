"""A sweep's clips: decoded and put through each stream once, and kept on disk for every run."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.errors import AudioError, StoredFileError
from recognizer.evaluation.shared_model import ModelFile
from recognizer.files.archive import open_archive, save_archive
from recognizer.files.recording import Source
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.live.long_clips import main_speech

_KIND, _VERSION = "clip cache", 1


@dataclass(frozen=True)
class Batch:
    """Recordings that share one file of the cache."""

    file: Path
    recordings: tuple[Source, ...]
    whole: bool = False  # a sentence may pause, so it is not cut down to its main speech


@dataclass(frozen=True)
class Clip:
    """Where the speech of a recording lies."""

    file: Path
    number: int
    seconds: float
    rate: int
    sound: str  # a digest of the samples, by which a copy under another name is known

    def observed(self, model: AcousticModel) -> ObservedClip:
        arrays = _arrays_in(self.file)
        clip = ObservedClip(Audio(arrays[f"samples.{self.number}"].copy(), self.rate))
        for place, stream in enumerate(model.feature_streams):
            clip.restore(stream, arrays[f"extracted.{self.number}.{place}"].copy())
        return clip


def analyse_batch(model: ModelFile, batch: Batch) -> list[Clip | str]:
    """For each recording its clip, or why it cannot be read."""
    try:
        notes = open_archive(batch.file, _KIND, _VERSION).header["clips"]
    except StoredFileError:  # not made yet, or damaged
        notes = None
    if notes is None or any(isinstance(note, str) for note in notes):
        notes = _analyse(model.open(), batch)
    return [
        note if isinstance(note, str) else Clip(batch.file, number, *note)
        for number, note in enumerate(notes)
    ]


def _analyse(model: AcousticModel, batch: Batch) -> list[str | tuple[float, int, str]]:
    notes: list[str | tuple[float, int, str]] = []
    arrays = {}
    for number, path in enumerate(batch.recordings):
        try:
            whole = read_audio(path)
        except AudioError as problem:
            notes.append(str(problem))
            continue
        audio = whole if batch.whole else main_speech(model, whole).audio
        arrays[f"samples.{number}"] = audio.samples
        for place, stream in enumerate(model.feature_streams):
            arrays[f"extracted.{number}.{place}"] = ObservedClip(audio).extracted(stream)
        sound = hashlib.sha256(whole.samples.data).hexdigest()
        notes.append((audio.seconds, audio.rate, sound))
    save_archive(batch.file, _KIND, _VERSION, {"clips": notes}, arrays)
    return notes


@lru_cache(maxsize=4)
def _arrays_in(file: Path) -> dict[str, np.ndarray]:
    return dict(open_archive(file, _KIND, _VERSION).arrays)


def in_batches(paths: Sequence[Source], size: int = 100) -> list[tuple[Source, ...]]:
    return [tuple(paths[start : start + size]) for start in range(0, len(paths), size)]
