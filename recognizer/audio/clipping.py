"""A gain so high that it cuts off the waveform's peaks: noticing that, and mending it."""

import numpy as np

MOST_CLIPPED = 0.01  # of the samples
REMEDY = "lower the microphone's gain or boost, or speak from further away"
_HIGHEST_RISE = 5  # times the limit: a longer flat top held several peaks


def clipped_share(samples: np.ndarray) -> float:
    """The share of the samples (n,) that lie at the peak, if it is flat. A tone's is round."""
    return _flat_share(_at_peak(samples))


def declipped(samples: np.ndarray) -> np.ndarray:
    """Samples (n,) with a parabola on each flat top, as steep as the waveform at its two ends."""
    at_peak = _at_peak(samples)
    if np.count_nonzero(at_peak) <= MOST_CLIPPED * len(samples) or not _flat_share(at_peak):
        return samples
    limits = samples * at_peak
    bounds = np.flatnonzero(np.diff(np.sign(limits), prepend=2, append=2))
    steps = np.pad(np.abs(np.diff(samples)), 2)
    # The step onto a top is cut short itself, so the one beside it may be the truer.
    slopes = np.max([steps[bounds], steps[bounds + 1], steps[bounds + 2]], axis=0)
    runs = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
    middles = np.arange(len(samples)) + 0.5
    since, until = middles - bounds[runs], bounds[runs + 1] - middles
    rise = (slopes[runs] + slopes[runs + 1]) / 2 * since * until / (since + until)
    rise = np.minimum(rise, _HIGHEST_RISE * np.abs(limits))
    return (samples + np.sign(limits) * rise).astype(np.float32)


def _flat_share(at_peak: np.ndarray) -> float:
    is_flat = (at_peak[1:] & at_peak[:-1]).any()
    return np.count_nonzero(at_peak) / len(at_peak) if is_flat else 0.0


def _at_peak(samples: np.ndarray) -> np.ndarray:
    """A converter's two limits may differ."""
    return (samples > 0.9999 * samples.max(initial=0)) | (samples < 0.9999 * samples.min(initial=0))
