"""Cutting many stretches from one long recording, without decoding it again for each."""

import tempfile
import threading
import weakref
from collections.abc import Iterator

import numpy as np

from recognizer import limits
from recognizer.audio.clip import Audio, check_length
from recognizer.errors import AudioError
from recognizer.files.recording import Stretch

_SAMPLE_BYTES = 4
_OVERSHOOT_SECONDS = 0.5  # times are rounded; Kaldi allows as much


class DecodedSamples:
    """A recording's samples as far as they have been needed, on disk once they are many.

    Seeking in the file itself would be quicker, but is inexact in MP3 and wrong in a cut FLAC.
    """

    def __init__(self, rate: int, blocks: Iterator[np.ndarray]) -> None:
        self._rate, self._blocks, self._length = rate, blocks, 0
        self._lock = threading.Lock()
        self._samples = tempfile.SpooledTemporaryFile(32 * limits.MEGABYTE)  # noqa: SIM115
        weakref.finalize(self, self._samples.close)

    def cut(self, stretch: Stretch) -> Audio:
        with self._lock:
            self._decode_until(stretch.end * self._rate)
            seconds = self._length / self._rate
            first, last = (
                round(min(time, seconds) * self._rate) for time in (stretch.start, stretch.end)
            )
            if first >= last or seconds + _OVERSHOOT_SECONDS < stretch.end < np.inf:
                raise AudioError(f"{stretch}: is not within the recording's {seconds:.2f} s")
            check_length(last - first, self._rate, str(stretch))
            self._samples.seek(first * _SAMPLE_BYTES)
            data = self._samples.read((last - first) * _SAMPLE_BYTES)
        return Audio(np.frombuffer(data, np.float32).copy(), self._rate)

    def _decode_until(self, length: float) -> None:
        self._samples.seek(self._length * _SAMPLE_BYTES)
        while self._length < length and (block := next(self._blocks, None)) is not None:
            self._samples.write(block.tobytes())
            self._length += len(block)
