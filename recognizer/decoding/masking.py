"""How much of a word's fit to its chain is lost to the noise or the talk around it."""

from dataclasses import dataclass

import numpy as np

# Decibels under the word's peak, and the share of its fit that is then left. Sound that is as loud
# as the word is the speaker's own, and excuses nothing.
_IN_THE_CLIP = (-35, -23, -11, -5), (1, 0.68, 0.68, 1)
_IN_THE_STREAM = (-20, -12), (1, 0.64)
_EDGE, _LEAST_FRAMES = 3, 5  # the word's own edges are no noise


@dataclass(frozen=True, eq=False)
class Masking:
    decibels: np.ndarray  # (frames, filters)
    background_db: float  # that the clip's stream has lately reached, against the clip's peak

    def share_left(self, is_word: np.ndarray) -> float:
        """Given which frames (frames,) are the word's."""
        share = float(np.interp(self.background_db, *_IN_THE_STREAM))
        is_around = np.convolve(is_word, np.ones(2 * _EDGE + 1))[_EDGE:-_EDGE] == 0
        if np.count_nonzero(is_around) < _LEAST_FRAMES:
            return share
        power = np.exp(self.decibels * np.float32(np.log(10) / 10)).sum(axis=1)
        around = 10 * np.log10(np.median(power[is_around]) / power[is_word].max())
        return min(share, float(np.interp(around, *_IN_THE_CLIP)))
