"""Diagonal Gaussian mixtures, one for each tied state."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from recognizer.hmm.mixture_kernels import members_of, sum_components

# From observations (frames, dimensions) to float32 log likelihoods (states, frames).
Scorer = Callable[[np.ndarray], np.ndarray]

_FRAMES_AT_ONCE, _STATES_AT_ONCE = 128, 160  # so that their scores stay in the processor's cache


class Densities(Protocol):
    """Anything that can score tied states: Gaussian mixtures, or discrete densities."""

    def scorer(self, states: np.ndarray, dimensions: int) -> Scorer:
        """A scorer for these states, given only the first `dimensions` of each observation."""
        ...


def moments_of(observations: np.ndarray) -> np.ndarray:
    """[1, x, x squared] for each frame (frames, 1 + 2 * dimensions).

    A Gaussian's log density is linear in these, and its statistics are their sums.
    """
    frames, dimensions = observations.shape
    moments = np.empty((frames, 1 + 2 * dimensions), np.float32)
    moments[:, 0] = 1
    moments[:, 1 : 1 + dimensions], moments[:, 1 + dimensions :] = observations, observations**2
    return moments


@dataclass(frozen=True, eq=False)
class Gaussians:
    bounds: np.ndarray  # (states + 1,): state s owns Gaussians bounds[s] to bounds[s + 1]
    weights: np.ndarray  # (gaussians,), summing to 1 in each state
    means: np.ndarray  # (gaussians, dimensions)
    variances: np.ndarray  # (gaussians, dimensions)

    @classmethod
    def single(cls, means: np.ndarray, variances: np.ndarray) -> "Gaussians":
        """One Gaussian for each state."""
        return cls(np.arange(len(means) + 1), np.ones(len(means)), means, variances)

    @property
    def state_count(self) -> int:
        return len(self.bounds) - 1

    @property
    def dimensions(self) -> int:
        return self.means.shape[1]

    @cached_property
    def states(self) -> np.ndarray:
        """The tied state of each Gaussian (gaussians,)."""
        return np.repeat(np.arange(self.state_count), np.diff(self.bounds))

    @cached_property
    def table(self) -> np.ndarray:
        """(gaussians, 1 + 2 * dimensions). Times `moments_of(x)`, log(weight * density)."""
        scaled = self.means / self.variances
        terms = np.log(2 * np.pi * self.variances) + self.means * scaled
        constant = np.log(self.weights) - 0.5 * terms.sum(axis=1)
        return np.hstack([constant[:, None], scaled, -0.5 / self.variances], dtype=np.float32)

    def sum_by_state(self, values: np.ndarray) -> np.ndarray:
        """(gaussians, ...) to (states, ...)."""
        return np.add.reduceat(values, self.bounds[:-1], axis=0)

    def collapsed(self) -> "Gaussians":
        """Each mixture as the one Gaussian with its mean and variance."""
        if len(self.weights) == self.state_count:
            return self
        weights = self.weights[:, None]
        means = self.sum_by_state(weights * self.means)
        spread = self.variances + np.square(self.means - means[self.states])
        return Gaussians.single(means, self.sum_by_state(weights * spread))

    def leading(self, dimensions: int) -> "Gaussians":
        """The marginal densities of the first dimensions."""
        if dimensions == self.dimensions:
            return self
        if dimensions not in self._marginals:  # kept, and with them their tables
            self._marginals[dimensions] = replace(
                self, means=self.means[:, :dimensions], variances=self.variances[:, :dimensions]
            )
        return self._marginals[dimensions]

    @cached_property
    def _marginals(self) -> dict[int, "Gaussians"]:
        return {}

    def members(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Gaussians of these states, and the bounds of each state among them."""
        return members_of(self.bounds, states)

    def scorer(self, states: np.ndarray, dimensions: int) -> Scorer:
        members, bounds = self.members(states)
        return MixtureScorer(self.leading(dimensions).table.take(members, axis=0), bounds)


@dataclass(frozen=True, eq=False)
class MixtureScorer:
    """Scores a set of mixtures by one float32 matrix product, taken in blocks."""

    table: np.ndarray  # (gaussians, 1 + 2 * dimensions)
    bounds: np.ndarray  # (states + 1,)

    def __call__(self, observations: np.ndarray) -> np.ndarray:
        moments = moments_of(observations)
        if len(moments) <= _FRAMES_AT_ONCE:
            return self._score(moments)
        starts = range(0, len(moments), _FRAMES_AT_ONCE)
        return np.hstack([self._score(moments[t : t + _FRAMES_AT_ONCE]) for t in starts])

    def _score(self, moments: np.ndarray) -> np.ndarray:
        if len(self.table) == len(self.bounds) - 1:  # one Gaussian each, so nothing to add up
            return self.table @ moments.T
        peaks, sums = np.empty((2, len(self.bounds) - 1, len(moments)), np.float32)
        for first in range(0, len(peaks), _STATES_AT_ONCE):
            bounds = self.bounds[first : first + _STATES_AT_ONCE + 1]
            scores = self.table[bounds[0] : bounds[-1]] @ moments.T
            sum_components(scores, bounds - bounds[0], peaks[first:], sums[first:])
        peaks += np.log(sums, out=sums)
        return peaks
