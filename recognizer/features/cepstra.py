"""The cosine transform and time derivatives."""

import numpy as np


def dct_matrix(size: int) -> np.ndarray:
    """The orthonormal type-II cosine transform (size, size)."""
    order, position = np.ogrid[:size, :size]
    matrix = np.sqrt(2 / size) * np.cos(np.pi * order * (position + 0.5) / size)
    matrix[0] /= np.sqrt(2)
    return matrix


def deltas(features: np.ndarray) -> np.ndarray:
    """The slope of a line through five frames (frames, n). The end frames are repeated."""
    first, last = features[:1], features[-1:]
    padded = np.concatenate([first, first, features, last, last])
    return 0.1 * (padded[3:-1] - padded[1:-3]) + 0.2 * (padded[4:] - padded[:-4])
