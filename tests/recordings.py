"""Longer recordings put together from the bundled ones."""

from pathlib import Path

import numpy as np
import soundfile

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
