"""Measures beyond accuracy: misses against false accepts, and word errors."""

from collections.abc import Sequence

import numpy as np


def trade_off(confidences: np.ndarray, is_right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shares (thresholds,) of wrong answers accepted and of right ones missed.

    The threshold rises through each confidence (clips,). It needs answers of both kinds.
    """
    thresholds = np.append(np.unique(confidences), np.inf)
    wrong, right = np.sort(confidences[~is_right]), np.sort(confidences[is_right])
    refused, missed = (each.searchsorted(thresholds) / len(each) for each in (wrong, right))
    return 1 - refused, missed


def equal_error_rate(false_accepts: np.ndarray, misses: np.ndarray) -> float:
    """Where the curve of `trade_off` crosses the diagonal."""
    return float(np.interp(0, misses - false_accepts, misses))


def edit_distance(said: Sequence[str], heard: Sequence[str]) -> int:
    """The fewest substitutions, deletions and insertions of words."""
    row = list(range(len(heard) + 1))
    for number, word in enumerate(said, 1):
        above, row = row, [number]
        for place, other in enumerate(heard):
            row.append(min(above[place] + (word != other), above[place + 1] + 1, row[-1] + 1))
    return row[-1]
