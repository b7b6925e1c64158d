"""A clip in memory: mono float32 samples and their rate."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from recognizer import limits
from recognizer.audio.channels import ChannelMixer
from recognizer.audio.clipping import declipped
from recognizer.errors import AudioError

_LARGEST_SAMPLE = 2.0**32  # floats that were never scaled from 32-bit integers still fit


@dataclass(frozen=True, eq=False)
class Audio:
    """`samples` is float32 (n,), with full scale at 1. `rate` is in hertz."""

    samples: np.ndarray
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    @cached_property
    def declipped(self) -> np.ndarray:
        """The samples (n,), with any peaks that were cut off restored."""
        return declipped(self.samples)

    def between(self, start: float, end: float) -> "Segment":
        """As much of those seconds as there is."""
        first, last = max(round(start * self.rate), 0), round(end * self.rate)
        return Segment(first / self.rate, Audio(self.samples[first:last], self.rate))

    def powers(self, width: int) -> np.ndarray:
        """The power (frames,) of each whole frame of so many samples."""
        frames = self.samples[: len(self.samples) // width * width].reshape(-1, width)
        return frames.var(axis=1, dtype=np.float64)


@dataclass(frozen=True)
class Segment:
    """A stretch of a recording, which begins `start` seconds into it."""

    start: float
    audio: Audio
    background_db: float = -np.inf  # how loud the stream has lately been, against this peak

    @property
    def end(self) -> float:
        return self.start + self.audio.seconds


def audio_from_array(array: Any, rate: float, *, name: str = "audio") -> Audio:
    """Check samples and make them mono: (n,), (n, channels) or (channels, n), of any number type.

    Integers are scaled by their type's range. Floats keep their level.
    """
    whole_rate = checked_rate(rate, name)
    samples = _numbers(array, name)
    if samples.ndim not in (1, 2):
        raise AudioError(f"{name}: expected samples, or samples by channels, not {samples.shape}")
    if samples.size == 0:
        raise AudioError(f"{name}: holds no samples")
    if samples.ndim == 2:
        samples = samples if samples.shape[0] >= samples.shape[1] else samples.T
        check_channels(samples.shape[1], name)
    check_length(len(samples), whole_rate, name)
    samples = float_samples(samples, name)
    if samples.ndim == 2:
        samples = ChannelMixer(whole_rate).mix(samples)
    return Audio(np.ascontiguousarray(samples), whole_rate)


def float_samples(array: Any, name: str) -> np.ndarray:
    """Checked samples as float32, in the shape that they have."""
    samples = _numbers(array, name)
    if samples.size and samples.dtype.kind != "f":
        return _scale_integers(samples)
    if samples.size:
        check_samples(samples, name)
    return samples.astype(np.float32, copy=False)


def _numbers(array: Any, name: str) -> np.ndarray:
    try:
        samples = np.asarray(array)
    except (ValueError, TypeError):
        raise AudioError(f"{name}: the samples must be an array of numbers") from None
    if samples.dtype.kind not in "iuf":
        raise AudioError(f"{name}: the samples must be real numbers, not {samples.dtype}")
    return samples


def checked_rate(rate: Any, name: str) -> int:
    """A sample rate as a whole number of hertz."""
    is_number = isinstance(rate, int | float | np.integer | np.floating)
    if not (is_number and limits.MIN_SAMPLE_RATE <= rate <= limits.MAX_SAMPLE_RATE):
        raise AudioError(
            f"{name}: the sample rate must be from {limits.MIN_SAMPLE_RATE} to "
            f"{limits.MAX_SAMPLE_RATE} Hz, not {rate!r}"
        )
    return round(float(rate))


def check_channels(channels: int, name: str) -> None:
    if not 1 <= channels <= limits.MAX_CHANNELS:
        raise AudioError(f"{name}: has {channels} channels; the limit is {limits.MAX_CHANNELS}")


def check_length(samples: int, rate: int, name: str) -> None:
    if samples > limits.MAX_CLIP_SECONDS * rate:
        minutes = limits.MAX_CLIP_SECONDS / 60
        raise AudioError(f"{name}: longer than the limit of {minutes:g} minutes for one clip")


def check_samples(samples: np.ndarray, name: str) -> None:
    # The comparison is false for NaN, too.
    if not float(np.abs(samples).max()) <= _LARGEST_SAMPLE:
        raise AudioError(f"{name}: holds samples that are NaN, infinite or far out of range")


def _scale_integers(samples: np.ndarray) -> np.ndarray:
    bits = 8 * samples.dtype.itemsize
    if bits == 64:
        # No audio has 64 bits. These are Python's integers, which say nothing of their range.
        peak = max(int(samples.max()), -int(samples.min()))
        bits = next((width for width in (16, 24, 32) if peak <= 2 ** (width - 1)), 64)
    scaled = samples.astype(np.float32)
    scaled *= 2.0 ** (1 - bits)
    if samples.dtype.kind == "u":
        scaled -= 1
    return scaled
