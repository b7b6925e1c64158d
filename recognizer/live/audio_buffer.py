"""The last seconds of a stream: its samples, how loud each frame is, and how loud the room is.

Only ratios are used, so the gain does not matter. The room is measured in four bands, so that a
weak fricative shows in the top one under a loud hum.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.audio.channels import ChannelMixer
from recognizer.audio.clip import Audio, Segment

_BAND_EDGES_HZ = (200, 800, 2000, 3800, 7600)
# These lengths are in frames.
_WINDOW = 3
_STRETCH = 8  # over which the room's level is averaged
_ROOM_MEMORY = 300
_BACKGROUND_MEMORY = 800
_REACH = 25  # of a word's weak sounds, from its loud ones
_MOSTLY = 0.55  # of the time; commands with pauses between them fill less
_MIXING_LEAD = 50  # a few frames alone do not show which channel has the speech
_NOTHING = 1e-30


class AudioBuffer:
    """Frames are counted from the start of the stream."""

    def __init__(self, rate: int, frame_seconds: float) -> None:
        self.rate, self._hop = rate, rate * frame_seconds
        self._window = np.hanning(round(_WINDOW * self._hop))
        band_of_bin = np.digitize(np.fft.rfftfreq(len(self._window), 1 / rate), _BAND_EDGES_HZ) - 1
        bands = [band for band, low in enumerate(_BAND_EDGES_HZ[:-1]) if low + 500 < rate / 2]
        self._bands = (band_of_bin[:, None] == bands).astype(float)  # (bins, bands)
        self._blocks: list[np.ndarray] = []
        self._first_sample = self._end_sample = 0
        self._power = np.zeros((0, len(bands)))
        self._measured = 0  # the frame after the last of `_power`
        self._room = np.full(len(bands), _NOTHING)

    @property
    def frames(self) -> int:
        """How many whole frames have come."""
        return int(self._end_sample / self._hop)

    def append(self, samples: np.ndarray) -> None:
        """float32 (n, channels), which the buffer keeps."""
        self._blocks.append(samples)
        self._end_sample += len(samples)

    def cut(self, start: int, end: int) -> Segment:
        """These frames in mono, as far as the buffer holds them."""
        first = max(self._sample(start), self._first_sample)
        lead = min(self._sample(_MIXING_LEAD), first - self._first_sample)
        until_end = self._held()[: self._sample(end) - self._first_sample]
        mono = ChannelMixer(self.rate).mix(until_end[first - self._first_sample - lead :])
        return Segment(first / self.rate, Audio(mono[lead:].copy(), self.rate))

    def measure(self, end: int) -> None:
        """Find the levels up to this frame. Each frame's window ends where the frame does."""
        if end <= self._measured:
            return
        samples = self.cut(self._measured - _WINDOW, end).audio.samples.astype(float)
        ends = np.round(np.arange(self._measured + 1, end + 1) * self._hop).astype(int)
        ends += len(samples) - ends[-1]
        samples = np.pad(samples, (len(self._window), 0), "symmetric")
        frames = sliding_window_view(samples, len(self._window))[ends]
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * self._window)
        power = (spectra.real**2 + spectra.imag**2) @ self._bands + _NOTHING
        self._power, self._measured = np.concatenate([self._power, power]), end
        recent = self._power[-_ROOM_MEMORY:]
        stretches = sliding_window_view(recent, min(_STRETCH, len(recent)), axis=0)
        self._room = stretches.mean(axis=2).min(axis=0)

    def levels(self, start: int, end: int) -> np.ndarray:
        """Each measured frame's level (frames,), in decibels."""
        return 10 * np.log10(self._power_of(start, end).sum(axis=1))

    def over_room(self, start: int, end: int) -> np.ndarray:
        """How far each measured frame rises over the room in any band (frames,), in decibels."""
        return 10 * np.log10((self._power_of(start, end) / self._room).max(axis=1))

    def background(self, loud: float) -> float:
        """The level that sound has lately reached, away from all that was louder than `loud`.

        There is none behind sound that has mostly been so loud, as a television's own words are.
        """
        levels = self.levels(self._measured - _BACKGROUND_MEMORY, self._measured)
        is_near = np.convolve(levels > loud, np.ones(2 * _REACH + 1))[_REACH:-_REACH] > 0
        if is_near.mean() > _MOSTLY:
            return -np.inf
        others = np.sort(levels[~is_near])
        return float(others[len(others) * 95 // 100])

    def forget(self, frame: int) -> None:
        """Drop the samples before this frame."""
        first = max(self._sample(frame), self._first_sample)
        self._blocks, self._first_sample = [self._held()[first - self._first_sample :]], first
        self._power = self._power[-max(self._measured - frame, _BACKGROUND_MEMORY) :]

    def _power_of(self, start: int, end: int) -> np.ndarray:
        first = self._measured - len(self._power)
        return self._power[max(start - first, 0) : end - first]

    def _sample(self, frame: int) -> int:
        return round(frame * self._hop)

    def _held(self) -> np.ndarray:
        if len(self._blocks) > 1:
            self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0]
