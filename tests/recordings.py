"""Longer recordings put together from the bundled ones."""

from pathlib import Path

import numpy as np
import soundfile

from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample

DEMO = Path(__file__).parents[1] / "data" / "demo"
RATE = 16000


def samples_of(word):
    return soundfile.read(next(DEMO.glob(f"*/{word}.flac")), dtype="float32")[0]


def reading_of(words, pause=0.7):
    """The words with pauses, in faint room noise, and the start and end of each."""
    parts, spans, gap = [], [], np.zeros(round(pause * RATE), np.float32)
    for word in words:
        start = (sum(map(len, parts)) + len(gap)) / RATE
        parts += [gap, samples_of(word)]
        spans.append((start, start + len(parts[-1]) / RATE))
    samples = np.concatenate([*parts, gap])
    return samples + np.random.default_rng(0).normal(0, 5e-4, len(samples)).astype(
        np.float32
    ), spans


def raw(*said, pause=0.7):
    """A reading, as `listen` takes it from a pipe."""
    return (reading_of(said, pause)[0] * 32767).astype("<i2").tobytes()


def take_of(word, number, slower=1.0):
    """A different saying of a bundled word for each number: its pace, level and noise vary."""
    random, samples = np.random.default_rng(number), samples_of(word)
    times = np.arange(0, len(samples) - 1, random.uniform(0.96, 1.04))
    samples = np.interp(times, np.arange(len(samples)), samples) * random.uniform(0.5, 1)
    if slower != 1:  # overlap and add, which keeps the pitch
        window, drawn = np.hanning(480), np.zeros(round(len(samples) * slower) + 480)
        for start in range(0, round((len(samples) - 480) * slower), 240):
            drawn[start : start + 480] += window * samples[int(start / slower) :][:480]
        samples = drawn
    return in_a_room([samples], number, pause=0.2)


def deeper(samples):
    """Another voice: everything is a quarter lower."""
    return resample(Audio(samples, 12_000), RATE).samples


def in_a_room(sounds, seed=0, pause=1.0):
    gap = np.zeros(round(pause * RATE))
    samples = np.concatenate([gap, *(part for sound in sounds for part in (sound, gap))])
    return (samples + np.random.default_rng(seed).normal(0, 3e-4, len(samples))).astype(np.float32)
