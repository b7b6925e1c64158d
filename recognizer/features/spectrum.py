"""The short-time power spectrum."""

from functools import cache

import numpy as np


@cache
def _hann(length: int) -> np.ndarray:
    return np.hanning(length + 1)[:-1].astype(np.float32)


def power_spectrum(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Power (1 + samples // hop, fft_size // 2 + 1). Frame t is centred on sample t * hop."""
    # Mirrored ends: a step down to zero would sound like the burst of a stop.
    before, after = window // 2, window - window // 2
    if len(samples) > after:
        padded = np.concatenate([samples[before:0:-1], samples, samples[-2 : -after - 2 : -1]])
    else:
        padded = np.pad(samples, (before, after), "reflect")  # the same, but slower
    padded -= samples.mean()
    # numpy's fast float32 path needs frames that are padded already, and a scaled transform.
    frames = np.zeros((1 + len(samples) // hop, fft_size), np.float32)
    strides = (hop * padded.itemsize, padded.itemsize)
    windows = np.ndarray((len(frames), window), padded.dtype, padded, strides=strides)
    np.multiply(windows, _hann(window), out=frames[:, :window])
    spectrum = np.fft.rfft(frames, norm="forward")
    return np.square(spectrum.real) + np.square(spectrum.imag)
