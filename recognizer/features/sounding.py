"""Where a take's sound lies, by its levels alone. That suits sounds which no model knows."""

import numpy as np

_LEAST_FRAMES = 6  # a click takes in a little of the silence around it, which is part of its sound
_BANDS = np.array([0.01, 0.1, 0.25, 0.5])  # where each begins, as a share of the spectrum
_OVER_ROOM, _AUDIBLE, _LOUD = 12.0, 35.0, 8.0  # decibels; the last two count down from the peak
_GAP, _MINOR = 12, 0.15  # what stands so many frames apart, with so little sound, is left out


def band_levels(power: np.ndarray) -> np.ndarray:
    """Decibels (frames, 4) in broad bands, none far under the clip's peak."""
    bands = np.add.reduceat(power.astype(float), (_BANDS * power.shape[1]).astype(int), axis=1)
    return 10 * np.log10(bands + 1e-5 * bands.max() + 1e-30)


def sounding_frames(power: np.ndarray) -> tuple[int, int]:
    """The word's first frame in a power spectrum (frames, bins), and the one after its last."""
    levels = band_levels(power)
    over_room = (levels - np.percentile(levels, 10, axis=0)).max(axis=1)
    under_peak = levels.max() - levels.max(axis=1)
    is_sound = (over_room > min(_OVER_ROOM, over_room.max() / 2)) & (under_peak < _AUDIBLE)
    (active,) = (is_sound | (under_peak < _LOUD)).nonzero()
    runs = np.split(active, np.flatnonzero(np.diff(active) > _GAP) + 1)
    amounts = [(10 ** (-under_peak[run] / 40)).sum() for run in runs]
    runs = [
        run for run, amount in zip(runs, amounts, strict=True) if amount > _MINOR * max(amounts)
    ]
    start, end = int(runs[0][0]), int(runs[-1][-1]) + 1
    more = max(_LEAST_FRAMES - (end - start), 0)
    return max(start - more // 2, 0), min(end + more - more // 2, len(power))
