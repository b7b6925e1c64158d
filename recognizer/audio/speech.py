"""Finding speech: the words between pauses in a stream, and the one word in a long clip.

A frame is active when one of four bands rises above that band's recent noise floor. Only ratios
are used, so the gain does not matter, and a weak fricative shows in the top band under a loud hum.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample
from recognizer.limits import MAX_SEGMENT_SECONDS

SHORT_CLIP_SECONDS = 2.0  # a clip shorter than this is taken to be its word

_BAND_EDGES_HZ = (200, 800, 2000, 3800, 7600)
_FRAMES_PER_SECOND = 100
# These lengths are in frames.
_WINDOW = 3
_STEP = 10  # between decisions
_FLOOR_MEMORY = 300
_PEAK_MEMORY = 80
_MARGIN = 15
_LEAST_SPEECH = 6  # a click fills no more than one window
_WEAK_REACH = 20  # how far a weak sound may lie from a clear one and still belong to its word
# These levels are ratios of power.
_CLEAR = 10 ** (11 / 10)  # over the floor
_WEAK = 10 ** (6 / 10)
_CLEAR_RANGE = 10 ** (-27 / 10)  # under the peak: anything quieter is breath or echo
_WEAK_RANGE = 10 ** (-35 / 10)


@dataclass(frozen=True)
class Segment:
    """A stretch of a recording, which begins `start` seconds into it."""

    start: float
    audio: Audio

    @property
    def end(self) -> float:
        return self.start + self.audio.seconds


def split_at_pauses(
    blocks: Iterable[np.ndarray], rate: int, *, pause: float = 0.28
) -> Iterator[Segment]:
    """Each stretch of speech in mono (n,) blocks, as soon as `pause` seconds of quiet follow it.

    The default is longer than a stop's closure. The result does not depend on the blocks' sizes.
    """
    splitter = _Splitter(rate, round(pause * _FRAMES_PER_SECOND))
    for step in _regrouped(blocks, _STEP * splitter.hop):
        splitter.append(step)
        yield from splitter.finished_segments(at_end=False)
    yield from splitter.finished_segments(at_end=True)


def loudest_speech(audio: Audio) -> Segment:
    """The word or phrase in a clip that may be mostly room noise."""
    if audio.seconds < SHORT_CLIP_SECONDS:
        return Segment(0.0, audio)
    segments = split_at_pauses([audio.samples], audio.rate, pause=0.5)  # a phrase stays whole
    best = max(segments, key=lambda segment: _voiced_power(segment.audio), default=None)
    return best or _loudest_stretch(audio)


class _Splitter:
    """Holds the audio not yet given out, and judges all of it again as the noise floor moves.

    So a word at the very start is found once the quiet after it has shown where the floor lies.
    """

    def __init__(self, rate: int, pause: int) -> None:
        self.hop = round(rate / _FRAMES_PER_SECOND)
        self._rate = rate
        self._pause = pause
        self._window = np.hanning(_WINDOW * self.hop)
        frequencies = np.fft.rfftfreq(len(self._window), 1 / rate)
        band_of_bin = np.digitize(frequencies, _BAND_EDGES_HZ) - 1
        bands = [band for band, low in enumerate(_BAND_EDGES_HZ[:-1]) if low + 500 < rate / 2]
        self._bands = (band_of_bin[:, None] == bands).astype(float)  # (bins, bands)

        self._start = 0  # the frame of the stream at which the held audio begins
        self._samples = np.zeros(0, np.float32)
        self._power = np.zeros((0, len(bands)))  # of the held frames
        self._recent = self._power  # of the last few seconds, whether held or not

    def append(self, samples: np.ndarray) -> None:
        self._samples = np.concatenate([self._samples, samples], dtype=np.float32)
        fresh = self._samples[len(self._power) * self.hop :].astype(float)
        if len(fresh) < len(self._window):
            return
        frames = sliding_window_view(fresh, len(self._window))[:: self.hop]
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * self._window)
        power = np.abs(spectra) ** 2 @ self._bands
        self._power = np.concatenate([self._power, power])
        self._recent = np.concatenate([self._recent, power])[-_FLOOR_MEMORY:]

    def finished_segments(self, *, at_end: bool) -> Iterator[Segment]:
        longest = MAX_SEGMENT_SECONDS * _FRAMES_PER_SECOND - 2 * _STEP
        while span := self._first_speech():
            first, end = span
            if at_end or len(self._power) - end >= self._pause:
                yield self._take(first - _MARGIN, end + _WINDOW + _MARGIN, keep_from=end + _WINDOW)
            elif len(self._power) >= longest:
                cut = longest // 2 + int(self._power[longest // 2 :].sum(axis=1).argmin())
                yield self._take(min(first, cut) - _MARGIN, cut, keep_from=cut)
            else:
                return
        if len(self._recent) == _FLOOR_MEMORY:  # until then, the "floor" may be a long first word
            self._drop(len(self._power) - _WEAK_REACH - _MARGIN - _STEP)

    def _first_speech(self) -> tuple[int, int] | None:
        """The first and the end frame of the earliest speech that is held."""
        if len(self._power) < _LEAST_SPEECH:
            return None
        above_floor = (self._power / self._noise_floor()).max(axis=1)
        total = self._power.sum(axis=1)
        peak = self._peak()
        clear = (above_floor > _CLEAR) & (total > _CLEAR_RANGE * peak)
        if clear.sum() < _LEAST_SPEECH:
            return None
        weak = (above_floor > _WEAK) & (total > _WEAK_RANGE * peak)
        near_clear = np.convolve(clear, np.ones(2 * _WEAK_REACH + 1))[_WEAK_REACH:-_WEAK_REACH] > 0
        active = np.flatnonzero(weak & near_clear)
        for run in np.split(active, np.flatnonzero(np.diff(active) > self._pause) + 1):
            if clear[run].sum() >= _LEAST_SPEECH:
                return int(run[0]), int(run[-1]) + 1
        return None

    def _noise_floor(self) -> np.ndarray:
        """(bands,) power in each band's quietest recent stretch."""
        stretches = sliding_window_view(self._recent, min(8, len(self._recent)), axis=0)
        return stretches.mean(axis=2).min(axis=0) + 1e-30

    def _peak(self) -> float:
        """The greatest power that outlasts a click, in the held frames or just before them."""
        before = self._recent[: -len(self._power)][-_PEAK_MEMORY:]
        total = np.concatenate([before, self._power]).sum(axis=1)
        return float(np.minimum(total[_WINDOW:], total[:-_WINDOW]).max())

    def _take(self, first: int, end: int, *, keep_from: int) -> Segment:
        first = max(first, 0)
        audio = Audio(self._samples[first * self.hop : end * self.hop].copy(), self._rate)
        segment = Segment((self._start + first) * self.hop / self._rate, audio)
        self._drop(keep_from)
        return segment

    def _drop(self, frames: int) -> None:
        frames = min(max(frames, 0), len(self._power))
        self._start += frames
        self._samples = self._samples[frames * self.hop :]
        self._power = self._power[frames:]


def _regrouped(blocks: Iterable[np.ndarray], size: int) -> Iterator[np.ndarray]:
    """The same samples in blocks of `size`, and then whatever is left."""
    left = np.zeros(0, np.float32)
    for block in blocks:
        left = np.concatenate([left, block])
        while len(left) >= size:
            yield left[:size]
            left = left[size:]
    yield left


def _voiced_power(audio: Audio) -> float:
    """The power that a clip keeps up for 80 ms, discounted where it has no pitch.

    A click is too short to score, and a slammed door has no pitch.
    """
    rate, window = 8000, 320
    samples = np.diff(resample(audio, rate).samples.astype(float))  # rumble would pass for pitch
    frames = sliding_window_view(np.pad(samples, (0, window)), window)[:: rate // 100]
    correlation = np.fft.irfft(np.abs(np.fft.rfft(frames, 2 * window)) ** 2)
    power = correlation[:, 0] + 1e-30
    periodicity = correlation[:, rate // 400 : rate // 70].max(axis=1) / power
    return float(np.sort(power * periodicity**6)[-8:][0])


def _loudest_stretch(audio: Audio) -> Segment:
    """The loudest two seconds of a clip in which nothing stands out from the noise."""
    step, steps = audio.rate // 10, round(10 * SHORT_CLIP_SECONDS)
    power = audio.samples[: len(audio.samples) // step * step].reshape(-1, step).var(axis=1)
    # The window favours the middle, so that a faint word is not left at an edge.
    start = step * int(np.convolve(power, np.hanning(steps), "valid").argmax())
    stretch = audio.samples[start : start + steps * step]
    return Segment(start / audio.rate, Audio(stretch, audio.rate))
