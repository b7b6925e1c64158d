"""Streams with labels for `live_listening.py`: stored ones, and more made from any set of words."""

import csv
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.files.manifest import read_manifest
from recognizer.files.textgrid import Interval

RATE = 16000
SITUATIONS = [
    "quiet",
    "talk",
    "sounds",
    "gain-control",
    "breath",
    "stutter",
    "chained",
    "phrases",
    "coughs",
]
LEVEL, ROOM = 0.1, 3e-4  # root mean squares


@dataclass(frozen=True)
class Scene:
    samples: np.ndarray
    labels: list[Interval]
    words: list[str]
    turns: dict[str, float] = field(default_factory=dict)  # when each speaker takes over


def stored_scene(folder: Path, situation: str) -> Scene:
    table = (folder / f"{situation}.tsv").read_text("utf-8").splitlines()
    rows = csv.DictReader(table, delimiter="\t")
    words = folder / ("phrases.txt" if situation == "phrases" else "words.txt")
    return Scene(
        samples_of(folder / f"{situation}.opus"),
        [Interval(float(row["start"]), float(row["end"]), row["text"]) for row in rows],
        words.read_text("utf-8").splitlines(),
    )


def made_scene(speech: Path, name: str, situation: str, count: int) -> Scene:
    """About `count` test words of a set, speaker by speaker. Every situation has the same ones."""
    random = np.random.default_rng(0)
    recordings = read_manifest(speech / name / "test.tsv")
    speakers = sorted({each.speaker for each in recordings})
    in_pairs = situation in ("chained", "phrases")
    sounds, labels, turns = [_pause(2)], [], {}

    def seconds():
        return sum(map(len, sounds)) / RATE

    for speaker in speakers:
        turns[speaker] = seconds() - 0.3
        own = [each for each in recordings if each.speaker == speaker]
        chosen = np.random.default_rng(0).permutation(len(own))[: count // len(speakers) // 2 * 2]
        for number, recording in enumerate(own[n] for n in chosen):
            word = trimmed(samples_of(recording.path))
            sounds += _before(word, situation, random)
            if situation != "coughs":
                start, text = seconds(), recording.text
                if situation == "phrases" and number % 2:
                    first = labels.pop()
                    start, text = first.start, f"{first.text} {text}"
                sounds.append(word)
                labels.append(Interval(start, seconds(), text))
            gap = 0.1 if situation == "chained" else random.uniform(0.1, 0.3)
            sounds.append(_pause(gap if in_pairs and not number % 2 else random.uniform(1.2, 2.2)))
    samples = np.concatenate(sounds)
    samples += random.normal(0, ROOM, len(samples))
    if situation in ("talk", "sounds"):
        under = {"talk": 20, "sounds": 15}[situation]
        samples += background(speech / situation, len(samples), random) * 10 ** (-under / 20)
    if situation == "gain-control":
        samples = _gain_controlled(samples + random.normal(0, 5 * ROOM, len(samples)))
    words = (speech / name / "words.txt").read_text("utf-8").splitlines()
    if situation == "phrases":
        words = sorted({label.text for label in labels})
    return Scene(samples.astype(np.float32), labels, words, turns)


def background(folder: Path, length: int, random: np.random.Generator) -> np.ndarray:
    """A folder's recordings in turn, each as loud as a word while it sounds."""
    paths, sounds = sorted(folder.rglob("*.opus")), []
    while sum(map(len, sounds)) < length:
        samples = samples_of(paths[random.integers(len(paths))])
        power = _frames(samples).var(axis=1)
        sounds.append(samples * LEVEL / np.sqrt(power[power > power.max() / 1000].mean()))
    return np.concatenate(sounds)[:length]


@cache
def samples_of(path: Path) -> np.ndarray:
    return resample(read_audio(path), RATE).samples


def _before(word: np.ndarray, situation: str, random: np.random.Generator) -> list[np.ndarray]:
    if situation == "stutter":
        start = word[: round(0.15 * RATE)]
        return [start * np.hanning(len(start)) ** 0.25, _pause(0.12)] * 2
    if situation in ("breath", "coughs"):
        length = round(random.uniform(0.2, 0.45) * RATE)
        burst = lfilter([1], [1, -random.uniform(0.3, 0.95)], random.normal(size=length))
        burst *= np.minimum(np.arange(length) / 200, 1) * np.linspace(1, 0, length) ** 1.5
        return [burst * LEVEL * random.uniform(0.4, 1) / burst.std(), _pause(0.15)]
    return []


def _gain_controlled(samples: np.ndarray) -> np.ndarray:
    """The gain falls at once, and rises by 100 dB a second, up to 30 dB."""
    wanted = np.minimum(20 * np.log10(LEVEL / _frames(samples).std(axis=1)), 30)
    rise = np.arange(len(wanted))
    gains = np.minimum.accumulate(wanted - rise) + rise
    gains = np.interp(np.arange(len(samples)), 160 * rise + 80, gains)
    return samples * 10 ** (gains / 20)


def trimmed(samples: np.ndarray) -> np.ndarray:
    frames = _frames(samples - samples.mean())
    loud = np.flatnonzero(frames.var(axis=1) > frames.var(axis=1).max() / 3000)
    word = frames[loud[0] : loud[-1] + 1].ravel()
    return word * LEVEL / word.std()


def _frames(samples: np.ndarray) -> np.ndarray:
    return samples[: len(samples) // 160 * 160].reshape(-1, 160)


def _pause(seconds: float) -> np.ndarray:
    return np.zeros(round(seconds * RATE))
