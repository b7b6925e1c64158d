"""The short-time power spectrum."""

from functools import cache

import numpy as np

# In hertz: the bass, the lowest and the highest that a telephone or a headset passes, and treble.
_BANDS, _LOW_PITCH = ((60, 240), (300, 500), (2500, 3400), (4500, 7200)), 120
_NO_BASS, _NO_TREBLE = 1e-2, 1e-3  # shares of the power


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
    padded -= samples.sum() / len(samples)
    # numpy's fast float32 path needs frames that are padded already, and a scaled transform.
    frames = np.zeros((1 + len(samples) // hop, fft_size), np.float32)
    strides = (hop * padded.itemsize, padded.itemsize)
    windows = np.ndarray((len(frames), window), padded.dtype, padded, strides=strides)
    np.multiply(windows, _hann(window), out=frames[:, :window])
    parts = np.fft.rfft(frames, norm="forward").view(np.float32)
    np.square(parts, out=parts)
    return parts[:, ::2] + parts[:, 1::2]


def warped_bins(power: np.ndarray, factor: float) -> np.ndarray:
    """The spectrum (frames, bins) with every frequency `factor` times as high.

    The warp is straight up to a knee, and then bent so that the top frequency stays where it is.
    """
    top = power.shape[1] - 1
    knee = 0.8 * top / max(factor, 1)
    sources = np.interp(np.arange(top + 1), [0, knee * factor, top], [0, knee, top])
    below = np.minimum(sources.astype(int), top - 1)
    share = (sources - below).astype(np.float32)
    return power.take(below, axis=1) * (1 - share) + power.take(below + 1, axis=1) * share


def with_bass(power: np.ndarray, rate: int) -> np.ndarray:
    """The spectrum (frames, bins). A telephone's is given a bass that follows its lowest sounds.

    A high voice may lack bass too, in one take and not in the next. But it has its treble.
    """
    hertz, total = np.linspace(0, rate / 2, power.shape[1]), power.sum(axis=0)
    bass, lowest, highest, treble = (slice(*hertz.searchsorted(band)) for band in _BANDS)
    has_bass = total[bass].sum() >= _NO_BASS * total[lowest.start :].sum()
    if has_bass or total[treble].sum() >= _NO_TREBLE * total[highest].sum():
        return power
    shape = np.minimum(hertz / _LOW_PITCH, 1) ** 4 * (hertz < hertz[lowest.start])
    return power + power[:, lowest].mean(axis=1, keepdims=True) * shape.astype(np.float32)
