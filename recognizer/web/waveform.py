"""The outline of a word's waveform, for drawing. A browser cannot decode every format we read."""

from typing import Any

import numpy as np

from recognizer.audio.clip import Audio

_MARGIN_SECONDS = 0.15
_MOST_PEAKS = 400


def outline(audio: Audio, start: float, end: float) -> dict[str, Any]:
    """The peak level in equal steps, from a little before `start` to a little after `end`."""
    first = max(0, round((start - _MARGIN_SECONDS) * audio.rate))
    samples = audio.samples[first : round((end + _MARGIN_SECONDS) * audio.rate)]
    steps = np.array_split(np.abs(samples), min(_MOST_PEAKS, len(samples)))
    return {
        "start": round(first / audio.rate, 3),
        "end": round((first + len(samples)) / audio.rate, 3),
        "peaks": [round(float(step.max()), 5) for step in steps],
    }
