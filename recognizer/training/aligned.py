"""Recordings with their alignments, cached so that any word can be cut out again and again."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer.audio.resampling import resample
from recognizer.errors import IsowordError
from recognizer.files.disk import write_atomically
from recognizer.hmm.contexts import PHONE, SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.training.corpus import TrainingUtterance
from recognizer.training.forced_alignment import align_states

RATE, HOP = 16000, 160
_FULL_SCALE = 32767


@dataclass(frozen=True, eq=False)
class Aligned:
    samples: np.ndarray  # int16 (n,), at RATE
    contexts: np.ndarray  # (phones, columns), pauses included
    times: np.ndarray  # (phones, 4): the frames at which each state begins, and the phone ends
    speaker: str
    source: str

    @property
    def speech_seconds(self) -> float:
        spoken = self.times[self.contexts[:, PHONE] != SILENCE]
        return int((spoken[:, -1] - spoken[:, 0]).sum()) * HOP / RATE


def write_aligned(
    model: AcousticModel, job: tuple[Path, list[TrainingUtterance]]
) -> dict[str, str]:
    """Align and cache one shard, unless it is there. Returns a message for each path that fails."""
    path, utterances = job
    if not path.exists():
        aligned, problems = [], {}
        for utterance in utterances:
            try:
                aligned.append(align_recording(model, utterance))
            except IsowordError as problem:
                problems[str(utterance.source)] = str(problem)
        _save(path, aligned, problems)
    with np.load(path) as stored:
        return dict(stored["problems"].tolist())


def align_recording(model: AcousticModel, utterance: TrainingUtterance) -> Aligned:
    audio = resample(utterance.read(), RATE)
    contexts, times = align_states(model, utterance, audio)
    times = np.round(times * model.front_end.frame_seconds * RATE / HOP).astype(int)
    samples = audio.samples * (_FULL_SCALE / max(float(np.abs(audio.samples).max()), 1e-9))
    return Aligned(
        samples.round().astype(np.int16), contexts, times, utterance.speaker, str(utterance.source)
    )


def load_aligned(path: Path) -> list[Aligned]:
    """The samples stay on disk until they are read, so memory does not grow with the corpus."""
    with np.load(path) as stored:
        if not len(stored["ends"]):
            return []
        sample_ends, phone_ends = stored["ends"][:-1].T
        samples = np.split(np.asarray(np.load(_samples_of(path), mmap_mode="r")), sample_ends)
        contexts, times = (np.split(stored[name], phone_ends) for name in ("contexts", "times"))
        names = stored["speakers"].tolist(), stored["paths"].tolist()
        return list(map(Aligned, samples, contexts, times, *names))


def _save(path: Path, aligned: Sequence[Aligned], problems: dict[str, str]) -> None:
    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(each, name) for each in aligned] or [[]]).astype(np.int16)

    samples, index = io.BytesIO(), io.BytesIO()
    np.save(samples, joined("samples"))
    np.savez(
        index,
        contexts=joined("contexts"),
        times=joined("times"),
        ends=np.cumsum([(len(each.samples), len(each.contexts)) for each in aligned], axis=0),
        speakers=[each.speaker for each in aligned],
        paths=[each.source for each in aligned],
        problems=list(problems.items()),
    )
    write_atomically(_samples_of(path), samples.getvalue())
    write_atomically(path, index.getvalue())  # last, since it marks the shard as done


def _samples_of(path: Path) -> Path:
    return path.with_suffix(".samples.npy")
