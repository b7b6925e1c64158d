"""Trimming the silence at a clip's ends, on which no work need be spent."""

import numpy as np

_BANDS = 4
_ACTIVE = 10.0  # decibels over a band's floor


def trim_silence(decibels: np.ndarray, padding: int) -> slice:
    """The frames from the first sound to the last, and `padding` more at each end.

    decibels is a log-mel spectrum (frames, filters).
    """
    frames, filters = decibels.shape
    width = max(filters // _BANDS, 1)
    by_filter = np.ascontiguousarray(decibels.T)  # numpy is slow to reduce short rows
    levels = by_filter[filters % width :].reshape(-1, width, frames).sum(axis=1) / width
    over_floor = (levels - np.sort(levels)[:, frames // 6, None]).max(axis=0)
    peaks = by_filter.max(axis=0)
    is_loud = peaks >= peaks.max() - _ACTIVE  # in a tightly trimmed clip, the floor is speech
    (active,) = (is_loud | (over_floor > min(_ACTIVE, over_floor.max() / 3))).nonzero()
    if not len(active):  # the input is not finite
        return slice(0, frames)
    return slice(max(int(active[0]) - padding, 0), min(int(active[-1]) + 1 + padding, frames))
