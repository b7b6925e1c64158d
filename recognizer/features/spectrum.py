"""The short-time power spectrum."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


@cache
def _hann(length: int) -> np.ndarray:
    return np.hanning(length + 1)[:-1].astype(np.float32)


def power_spectrum(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Power (1 + samples // hop, fft_size // 2 + 1). Frame t is centred on sample t * hop."""
    # Without its mean, a DC-shifted recording has no step at its padded ends.
    padded = np.zeros(len(samples) + window, np.float32)
    padded[window // 2 : window // 2 + len(samples)] = samples - samples.mean()
    frames = sliding_window_view(padded, window)[::hop] * _hann(window)
    spectrum = np.fft.rfft(frames, fft_size)
    return np.square(spectrum.real) + np.square(spectrum.imag)
