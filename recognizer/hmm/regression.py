"""Affine transforms fitted row by row, as diagonal covariances allow.

Gales (1998), "Maximum likelihood linear transformations for HMM-based speech recognition".
"""

from dataclasses import dataclass

import numpy as np

from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.statistics import Statistics

_SWEEPS = 10


def extended(vectors: np.ndarray) -> np.ndarray:
    """Vectors (n, d) with a 1 after each, so that a matrix's last column is a bias."""
    return np.hstack([vectors, np.ones((len(vectors), 1), vectors.dtype)])


def weighted_scatter(vectors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each column of weights (n, rows), the weighted sum of outer products (rows, d, d)."""
    size = vectors.shape[1]
    scatter = np.zeros((weights.shape[1], size * size))
    for start in range(0, len(vectors), 256):
        block = vectors[start : start + 256]
        outer = (block[:, :, None] * block[:, None, :]).reshape(len(block), -1)
        scatter += weights[start : start + 256].T @ outer
    return scatter.reshape(-1, size, size)


@dataclass(frozen=True, eq=False)
class RowEquations:
    """The objective, summed over a matrix's rows w: w . target - w . gram . w / 2."""

    gram: np.ndarray  # (rows, columns, columns)
    target: np.ndarray  # (rows, columns)
    frames: float

    @classmethod
    def for_mean_shifts(
        cls, gaussians: Gaussians, statistics: Statistics, inputs: np.ndarray, members: np.ndarray
    ) -> "RowEquations":
        """For the matrix W that moves the mean of each member g by W @ inputs[g].

        inputs is (gaussians, columns), and members (gaussians,) is a mask.
        """
        seen = np.flatnonzero(members & (statistics.occupancy > 1e-3))
        occupancy, precisions = statistics.occupancy[seen, None], 1 / gaussians.variances[seen]
        residuals = statistics.first[seen] - occupancy * gaussians.means[seen]
        vectors = inputs[seen].astype(np.float64)
        gram = weighted_scatter(vectors, occupancy * precisions)
        return cls(gram, (residuals * precisions).T @ vectors, float(occupancy.sum()))

    def __add__(self, other: "RowEquations") -> "RowEquations":
        return RowEquations(
            self.gram + other.gram, self.target + other.target, self.frames + other.frames
        )

    def __mul__(self, weight: float) -> "RowEquations":
        return RowEquations(weight * self.gram, weight * self.target, weight * self.frames)


def fit_feature_transform(equations: RowEquations, free: np.ndarray) -> np.ndarray:
    """The transform (rows, columns) that maximises the objective plus frames * log |det|.

    free (rows, columns) marks the entries that may be non-zero. Gales (1998), appendix B.
    """
    size = len(free)
    transform = np.eye(*free.shape)
    inverses = [np.linalg.inv(equations.gram[i][np.ix_(free[i], free[i])]) for i in range(size)]
    for _ in range(_SWEEPS):
        for i in range(size):
            cofactors = np.zeros(free.shape[1])
            cofactors[:size] = np.linalg.inv(transform[:, :size])[:, i]
            cofactors, target = cofactors[free[i]], equations.target[i, free[i]]
            direction = inverses[i] @ cofactors
            a, b = direction @ cofactors, direction @ target
            step = (np.sqrt(b * b + 4 * a * equations.frames) - b) / (2 * a)
            transform[i, free[i]] = step * direction + inverses[i] @ target
    return transform


def band_mask(dimensions: int, narrow_dimensions: int) -> np.ndarray:
    """The entries of a square matrix that keep the narrowband part free of the upper band."""
    free = np.ones((dimensions, dimensions), bool)
    free[:narrow_dimensions, narrow_dimensions:] = False
    return free
