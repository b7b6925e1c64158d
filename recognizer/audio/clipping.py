"""Noticing that a microphone's gain is so high that it cuts off the waveform's peaks."""

import numpy as np

MOST_CLIPPED = 0.01  # of the samples
REMEDY = "lower the microphone's gain or boost, or speak from further away"


def clipped_share(samples: np.ndarray) -> float:
    """The share of the samples (n,) that lie at the peak, if it is flat. A tone's is round."""
    at_peak = np.abs(samples) > 0.9999 * np.abs(samples).max(initial=0)
    return float(at_peak.mean()) if (at_peak[1:] & at_peak[:-1]).any() else 0.0
