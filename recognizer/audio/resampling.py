"""Changing the sample rate, by cutting or extending the spectrum."""

import functools
import math

import numpy as np

from recognizer.audio.clip import Audio

_GUARD_SECONDS = 0.02  # silence after the clip, so that its end does not ring into its start
_TAPERED_SHARE = 0.04  # of the band, at its top: a hard edge would ring for much longer


def resample(audio: Audio, rate: int) -> Audio:
    """The same sound at another rate. The lower 96% of the band that both rates hold is kept."""
    if audio.rate == rate:
        return audio
    common = math.gcd(audio.rate, rate)
    # Both transforms must span the same time, so their lengths are whole numbers of periods.
    source_period, target_period = audio.rate // common, rate // common
    padded = len(audio.samples) + _GUARD_SECONDS * audio.rate
    periods = _fast_length(math.ceil(padded / source_period))
    source_length, target_length = periods * source_period, periods * target_period

    offset = audio.samples.mean()  # padding would turn an offset into a step at each end
    spectrum = np.fft.rfft(audio.samples - offset, source_length, norm="forward")
    spectrum = spectrum[: min(source_length, target_length) // 2 + 1]
    taper = _taper(math.ceil(_TAPERED_SHARE * len(spectrum)))
    spectrum[-len(taper) :] *= taper
    samples = np.fft.irfft(spectrum, target_length, norm="forward")
    length = max(1, round(len(audio.samples) * rate / audio.rate))
    return Audio((samples[:length] + offset).astype(np.float32, copy=False), rate)


def _fast_length(least: int) -> int:
    """The next length that is a power of two times a small number with only small factors."""
    return min(odd << (math.ceil(least / odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 45))


@functools.lru_cache(maxsize=32)
def _taper(bins: int) -> np.ndarray:
    """Half a cosine, from just under 1 down to 0."""
    return (0.5 + 0.5 * np.cos(np.pi * np.arange(1, bins + 1) / bins)).astype(np.float32)
