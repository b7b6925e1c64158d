"""The short-time power spectrum."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


@cache
def _hann(length: int) -> np.ndarray:
    return np.hanning(length + 1)[:-1].astype(np.float32)


def power_spectrum(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Power (1 + samples // hop, fft_size // 2 + 1). Frame t is centred on sample t * hop."""
    # Mirrored ends: a step down to zero would sound like the burst of a stop.
    padded = np.pad(samples - samples.mean(), (window // 2, window - window // 2), "reflect")
    # numpy's fast float32 path needs frames that are padded already, and a scaled transform.
    frames = np.zeros((1 + len(samples) // hop, fft_size), np.float32)
    np.multiply(sliding_window_view(padded, window)[::hop], _hann(window), out=frames[:, :window])
    spectrum = np.fft.rfft(frames, norm="forward")
    return np.square(spectrum.real) + np.square(spectrum.imag)
