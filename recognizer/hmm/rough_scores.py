"""A first look at a clip, which decides what is worth scoring in full."""

from dataclasses import dataclass

import numpy as np

from recognizer.hmm.gaussians import Gaussians, moments_of

_STEP = 4  # frames, at most; neighbours are much alike
_LANES = 4  # a matrix product is fastest with a multiple of this many rows


@dataclass(frozen=True, eq=False)
class RoughScores:
    sampled: np.ndarray  # (samples, states): log likelihoods at evenly spaced frames
    frames: int

    def of_states(self, states: np.ndarray) -> np.ndarray:
        """(states, frames). Each frame scores as the nearest sample does."""
        nearest = np.arange(self.frames) * len(self.sampled) // self.frames
        return self.sampled.take(states, axis=1).T.take(nearest, axis=1)

    def distances(self) -> np.ndarray:
        """How near each state (states,) ever comes to being a frame's best."""
        return (self.sampled.max(axis=1, keepdims=True) - self.sampled).min(axis=0)


class RoughScorer:
    """Scores every tied state by one Gaussian, on a few of the frames."""

    def __init__(self, gaussians: Gaussians) -> None:
        self._single = gaussians.collapsed()
        self._tables: dict[int, np.ndarray] = {}  # (1 + 2 * dimensions, states)

    def __call__(self, observations: np.ndarray) -> RoughScores:
        frames, size = observations.shape
        if size not in self._tables:
            self._tables[size] = np.ascontiguousarray(self._single.leading(size).table.T)
        count = _LANES * -(-frames // (_STEP * _LANES))
        middles = np.arange(1, 2 * count, 2) * frames // (2 * count)
        return RoughScores(moments_of(observations[middles]) @ self._tables[size], frames)
