"""Linear discriminant analysis: a mean for each state, and one covariance for all."""

import numpy as np
from recognizer.adapters.whole_word.takes import AlignedTake

from recognizer.plugin import Background, WordModels, cluster

_ROOM_STATES = 4
_MOST_RESIDUALS = 2400  # frames
_BACKGROUND_FRAMES = 300  # what the background's own spread counts for, beside the speaker's


def estimate(
    words: list[list[AlignedTake]], background: Background, axes: int, shrinkage: float
) -> WordModels:
    """From each word's aligned takes. The usual fits and the weights are left at 1."""
    scale, means, residuals, outside = background.scale, [], [], []
    every = -(-sum(len(take.frames) for takes in words for take in takes) // _MOST_RESIDUALS)
    for takes in words:
        frames = np.vstack([take.frames for take in takes])
        states = np.concatenate([take.states for take in takes])
        is_in = np.arange(takes[0].length)[:, None] == states
        means.append((is_in / np.maximum(is_in.sum(axis=1), 1)[:, None]).astype("f") @ frames)
        inside = np.flatnonzero(states >= 0)[::every]
        residuals.append((frames[inside] - means[-1][states[inside]]) / scale)
        outside.append(frames[states < 0][:: 2 * every])
    if not any(map(len, outside)):  # the takes are cut so tightly that they hold no room
        outside = [background.states[:1]]
    around = (np.vstack(outside) - background.centre) / scale
    room, nearest = cluster(around, _ROOM_STATES)
    residuals.append(around - room[nearest])
    count = sum(map(len, residuals)) + _BACKGROUND_FRAMES / every
    share = _BACKGROUND_FRAMES / every / len(background.residuals)
    residuals.append(background.residuals / scale * np.float32(share**0.5))
    nuisance = _nuisance(np.vstack(residuals), count, axes, shrinkage)

    # The voice and the room are in every frame, and say little about the word: half of them goes.
    centre = (background.centre + np.vstack(means).mean(axis=0)) / 2

    def directions(rows: np.ndarray) -> np.ndarray:
        scaled = (rows - centre) / scale
        whitened = scaled - (scaled @ nuisance.T) @ nuisance
        peaks = np.abs(whitened).max(axis=1, keepdims=True) + 1e-9
        return np.round(127 * whitened / peaks).astype(np.int8)

    return WordModels(
        words=tuple(takes[0].clip.word.text for takes in words),
        lengths=np.array([takes[0].length for takes in words]),
        states=directions(np.vstack(means)),
        room=directions(background.centre + scale * room),
        background=directions(background.states),
        centre=centre,
        scale=scale,
        nuisance=nuisance.astype(np.float16),
        usual_fits=np.ones(len(words)),
        weights=np.ones(len(words)),
    )


def _nuisance(residuals: np.ndarray, count: float, axes: int, shrinkage: float) -> np.ndarray:
    """N (axes, n), such that I - N'N whitens the shrunk covariance of residuals (frames, n).

    Only its leading axes are found, as in Halko, Martinsson and Tropp (2011), "Finding structure
    with randomness". Along the others it is taken for the identity.
    """
    size = residuals.shape[1]
    basis = np.random.default_rng(0).standard_normal((size, min(axes, size)), np.float32)
    for _ in range(2):
        basis = residuals.T @ (residuals @ basis)
    basis = np.linalg.qr(basis).Q
    projected = residuals @ basis
    variances, turn = np.linalg.eigh(projected.T @ projected / count)
    kept = (1 + np.maximum(variances, 0) * (1 - shrinkage) / shrinkage) ** -0.5
    return ((basis @ turn) * np.sqrt(1 - kept)).T.astype(np.float32)
