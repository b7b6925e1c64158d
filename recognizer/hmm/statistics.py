"""What Baum-Welch counts. Statistics are plain sums, so those of separate shards add up."""

from dataclasses import dataclass

import numpy as np

from recognizer.hmm.gaussians import Gaussians, moments_of
from recognizer.hmm.mixture_kernels import add_moments, share_among_components
from recognizer.hmm.model import AcousticModel

_NEGLIGIBLE = 1e-4  # occupancy


@dataclass(frozen=True, eq=False)
class Posteriors:
    """Which Gaussian made which frame, as a sparse list. Each array is (entries,)."""

    frames: np.ndarray
    gaussians: np.ndarray
    weights: np.ndarray

    @classmethod
    def of_states(
        cls,
        gaussians: Gaussians,
        observations: np.ndarray,
        frames: np.ndarray,
        states: np.ndarray,
        weights: np.ndarray,
    ) -> "Posteriors":
        """Share a sparse list of state posteriors among the states' components."""
        entries = (frames, states, weights.astype(np.float64))
        moments = moments_of(observations)
        return cls(*share_among_components(gaussians.table, gaussians.bounds, moments, *entries))


@dataclass(eq=False)
class Statistics:
    sums: np.ndarray  # (gaussians, 1 + 2 * dimensions): weighted sums of [1, x, x squared]
    stays: np.ndarray  # (states,): how often each state was followed by itself
    log_likelihood: float = 0.0

    @classmethod
    def zeros(cls, gaussians: Gaussians) -> "Statistics":
        shape = (len(gaussians.means), 1 + 2 * gaussians.dimensions)
        return cls(np.zeros(shape), np.zeros(gaussians.state_count))

    @property
    def occupancy(self) -> np.ndarray:
        """Frames given to each Gaussian (gaussians,)."""
        return self.sums[:, 0]

    @property
    def first(self) -> np.ndarray:
        """The weighted sum of observations (gaussians, dimensions)."""
        return np.hsplit(self.sums[:, 1:], 2)[0]

    @property
    def second(self) -> np.ndarray:
        """The weighted sum of squared observations (gaussians, dimensions)."""
        return np.hsplit(self.sums[:, 1:], 2)[1]

    @property
    def frames(self) -> float:
        return float(self.occupancy.sum())

    def add(self, observations: np.ndarray, posteriors: Posteriors) -> None:
        entries = (posteriors.frames, posteriors.gaussians, posteriors.weights)
        add_moments(self.sums, moments_of(observations), *entries)

    def __add__(self, other: "Statistics") -> "Statistics":
        likelihood = self.log_likelihood + other.log_likelihood
        return Statistics(self.sums + other.sums, self.stays + other.stays, likelihood)


@dataclass(frozen=True, eq=False)
class Alignment:
    """A soft alignment of one clip."""

    observations: np.ndarray  # (frames, dimensions)
    states: np.ndarray  # (nodes,): the tied state of each node of the graph
    occupancy: np.ndarray  # (frames, nodes)
    stays: np.ndarray  # (nodes,): expected self-loops
    log_likelihood: float

    @property
    def path(self) -> np.ndarray:
        """The likeliest tied state of each frame (frames,)."""
        return self.states[self.occupancy.argmax(axis=1)]

    def posteriors(self, model: AcousticModel) -> Posteriors:
        frames, nodes = np.divmod(np.flatnonzero(self.occupancy > _NEGLIGIBLE), len(self.states))
        entries = (frames, self.states[nodes], self.occupancy[frames, nodes])
        return Posteriors.of_states(model.gaussians, self.observations, *entries)

    def add_to(self, statistics: Statistics, model: AcousticModel) -> None:
        statistics.add(self.observations, self.posteriors(model))
        np.add.at(statistics.stays, self.states, self.stays)
        statistics.log_likelihood += self.log_likelihood
