"""Intervals and tests for accuracies whose clips come in groups, one for each speaker."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

# With fewer speakers, no test on speakers can reach p < 0.05, however large the gain.
ENOUGH_SPEAKERS = 6
ALPHA = 0.05


def accuracy_interval(correct: np.ndarray, clips: np.ndarray) -> tuple[float, float]:
    """The 95% interval of the pooled accuracy, from each speaker's counts (speakers,).

    One speaker's clips succeed and fail together, so they are worth fewer independent ones. This
    is Wilson's interval on that smaller number, which the spread between the speakers gives.
    """
    speakers, worth, normal = len(clips), float(clips.sum()), ndtri(0.975)
    accuracy = correct.sum() / worth
    spread = np.square(correct - accuracy * clips).sum() / worth**2
    if speakers > 1 and spread > 0:
        # With two speakers Student's factor is 12.7, and every interval would span the plot.
        student = stdtrit(max(speakers, ENOUGH_SPEAKERS) - 1, 0.975)
        variance = spread * speakers / (speakers - 1) * (student / normal) ** 2
        worth = min(worth, accuracy * (1 - accuracy) / variance)
    pull = normal**2 / worth
    centre = accuracy + pull / 2
    reach = np.sqrt(pull * accuracy * (1 - accuracy) + pull**2 / 4)
    low, high = np.clip(np.array([centre - reach, centre + reach]) / (1 + pull), 0, 1)
    return float(min(low, accuracy)), float(max(high, accuracy))


def paired_p_value(gains: Sequence[np.ndarray]) -> float:
    """Whether two methods differ in accuracy, from each speaker's gain on each clip (clips,).

    The units are the speakers, if there are enough of them, and otherwise the clips.
    """
    if len(gains) >= ENOUGH_SPEAKERS:
        return sign_flip_p_value(np.array([own.sum() for own in gains]))
    return sign_flip_p_value(np.concatenate(gains))


def holm(p_values: Sequence[float]) -> list[float]:
    """Each corrected for their number.

    Holm (1979), "A simple sequentially rejective multiple test procedure".
    """
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def sign_flip_p_value(differences: np.ndarray) -> float:
    """The exact two-sided chance of so large a sum of whole numbers (units,), were signs random.

    On differences of -1, 0 and 1 it is McNemar's test.
    """
    sizes = np.abs(differences[differences != 0])
    chances = np.zeros(sizes.sum() + 1)  # of each sum of the positive ones
    chances[0] = 1
    for size in sizes:
        chances[size:] += chances[:-size].copy()
        chances /= 2
    sums = 2 * np.arange(len(chances)) - sizes.sum()
    return min(1.0, float(chances[np.abs(sums) >= abs(differences.sum())].sum()))
