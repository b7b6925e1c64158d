"""The first alignment of a word that has no model yet: its takes' sound, divided evenly."""

from collections.abc import Sequence

import numpy as np

from recognizer.features.sounding import sounding_frames

_FRAMES_A_STATE, _LEAST_STATES, _MOST_STATES = 6, 3, 30


def flat_start(spectra: Sequence[np.ndarray]) -> tuple[int, list[np.ndarray]]:
    """From the takes' power spectra (frames, bins): a chain's length, and each take's path in it.

    A path (frames,) has each frame's place in the chain, or -1 outside the word.
    """
    spans = [sounding_frames(power) for power in spectra]
    frames = float(np.median([end - start for start, end in spans]))
    length = int(np.clip(round(frames / _FRAMES_A_STATE), _LEAST_STATES, _MOST_STATES))
    length, paths = min(length, max(end - start for start, end in spans)), []
    for power, (start, end) in zip(spectra, spans, strict=True):
        paths.append(np.full(len(power), -1))
        paths[-1][start:end] = np.arange(end - start) * length // (end - start)
    return length, paths
