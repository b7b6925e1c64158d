"""Affine transforms of the observations, for semi-tied covariance and feature-space MLLR.

Gales (1998), "Maximum likelihood linear transformations for HMM-based speech recognition".
"""

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import RowEquations, extended, weighted_scatter
from recognizer.hmm.statistics import Alignment

_SWEEPS = 10  # at most
_SETTLED = 1e-3  # a sweep that changes no entry by more is the last


def feature_equations(model: AcousticModel, *alignments: Alignment) -> RowEquations:
    """For the transform that makes the speech of these clips likeliest."""
    each = zip(*(_frame_terms(model, alignment) for alignment in alignments), strict=True)
    inputs, precisions, scaled_means, weights = map(np.concatenate, each)
    gram = weighted_scatter(inputs, precisions)
    return RowEquations(gram, scaled_means.T @ inputs, weights.sum())


def _frame_terms(model: AcousticModel, alignment: Alignment) -> tuple[np.ndarray, ...]:
    """Each frame of speech, its expected precisions and means times those, and the posteriors."""
    posteriors, gaussians = alignment.posteriors(model), model.gaussians
    speech = model.is_speech[posteriors.gaussians]
    members, weights = posteriors.gaussians[speech], posteriors.weights[speech, None]
    frames, starts = np.unique(posteriors.frames[speech], return_index=True)
    terms = weights / gaussians.variances[members]
    precisions = np.add.reduceat(terms, starts)
    scaled_means = np.add.reduceat(terms * gaussians.means[members], starts)
    inputs = extended(alignment.observations[frames]).astype(np.float64)
    return inputs, precisions, scaled_means, weights


def feature_prior(model: AcousticModel) -> RowEquations:
    """One average frame of speech for which the identity is the best transform."""
    shares, size = model.speech_shares.astype(np.float64), model.dimensions
    means, variances = extended(model.gaussians.means), shares @ model.gaussians.variances
    scatter = (means.T * shares) @ means
    gram = (scatter + np.diag(np.append(variances, 0))) / variances[:, None, None]
    return RowEquations(gram, scatter[:size] / variances[:, None], 1.0)


def fit_feature_transform(equations: RowEquations, free: np.ndarray) -> np.ndarray:
    """The transform (rows, columns) that maximises the objective plus frames * log |det|.

    free (rows, columns) marks the entries that may be non-zero.
    """
    size = len(free)
    transform = np.eye(*free.shape)
    inverses = np.zeros((size, free.shape[1], free.shape[1]))  # 0 keeps an entry that is not free
    for i in range(size):
        own = np.ix_(free[i], free[i])
        inverses[i][own] = np.linalg.inv(equations.gram[i][own])
    plain = np.einsum("ijk,ik->ij", inverses, equations.target)  # if there were no determinant
    for _ in range(_SWEEPS):
        inverse, earlier = np.linalg.inv(transform[:, :size]), transform.copy()
        for i in range(size):
            cofactors = inverse[:, i].copy()
            direction = inverses[i, :, :size] @ cofactors
            a, b = direction[:size] @ cofactors, direction @ equations.target[i]
            step = (np.sqrt(b * b + 4 * a * equations.frames) - b) / (2 * a)
            transform[i] = step * direction + plain[i]
            # One row has changed, so the inverse follows by Sherman and Morrison's formula.
            change = (transform[i, :size] - earlier[i, :size]) @ inverse
            inverse -= cofactors[:, None] * (change / (1 + change[i]))
        if np.abs(transform - earlier).max() < _SETTLED:
            break
    return transform


def band_mask(dimensions: int, narrow_dimensions: int) -> np.ndarray:
    """The entries of a square matrix that keep the narrowband part free of the upper band."""
    free = np.ones((dimensions, dimensions), bool)
    free[:narrow_dimensions, narrow_dimensions:] = False
    return free
