"""Embedded Baum-Welch re-estimation, and growing the mixtures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from recognizer.errors import TrainingError
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Statistics
from recognizer.training.pieces import Sample
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours, check_iterations

MIN_OCCUPANCY = 5.0  # a Gaussian with fewer frames keeps its mean and variance
VARIANCE_FLOOR = 0.02  # as a share of the variance of all the data
_SPLIT_DISTANCE = 0.2  # in standard deviations


def expect(model: AcousticModel, sample: Sample, shards: Sequence[Path]) -> Statistics:
    """The E-step."""
    statistics = Statistics.zeros(model.gaussians)
    for _, alignment in sample.aligned(model, shards):
        alignment.add_to(statistics, model)
    return statistics


def mean_and_variance(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From sums of [1, x, x squared] (..., 1 + 2 * dimensions), two arrays (..., dimensions)."""
    mean, square = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1e-30), 2, axis=-1)
    return mean, square - np.square(mean)


def variance_floor(sums: np.ndarray) -> np.ndarray:
    return np.maximum(VARIANCE_FLOOR * mean_and_variance(sums.sum(axis=0))[1], 1e-6)


def maximise(model: AcousticModel, statistics: Statistics) -> AcousticModel:
    """The M-step. Whatever saw too little speech stays as it was."""
    old = model.gaussians
    means, variances = mean_and_variance(statistics.sums)
    variances = np.maximum(variances, variance_floor(statistics.sums))
    enough = statistics.occupancy[:, None] >= MIN_OCCUPANCY
    occupancy = old.sum_by_state(statistics.occupancy)
    seen = occupancy >= MIN_OCCUPANCY
    counts = np.where(seen[old.states], statistics.occupancy + 1e-3, old.weights)
    gaussians = Gaussians(
        old.bounds,
        (counts / old.sum_by_state(counts)[old.states]).astype(np.float32),
        np.where(enough, means, old.means).astype(np.float32),
        np.where(enough, variances, old.variances).astype(np.float32),
    )
    self_loops = np.clip(statistics.stays / np.maximum(occupancy, 1e-30), 0.05, 0.99)
    self_loops = np.where(seen, self_loops, model.self_loops)
    model = model.with_streams([model.first_stream.re_estimated(gaussians)])
    return replace(model, self_loops=self_loops, occupancy=occupancy)


def share_variances(model: AcousticModel, share: float) -> AcousticModel:
    """Each Gaussian's variance, this share of the way to that of an average frame of speech."""
    own = model.gaussians.variances
    variances = (1 - share) * own + share * (model.speech_shares @ own)
    return replace(model, gaussians=replace(model.gaussians, variances=variances))


def split_mixtures(gaussians: Gaussians, sizes: np.ndarray) -> Gaussians:
    """Split each state's heaviest Gaussian until the state has as many as sizes (states,) asks."""
    random = np.random.default_rng(len(gaussians.weights))
    grown = []
    for state, size in enumerate(sizes):
        own = slice(*gaussians.bounds[state : state + 2])
        weights, means = list(gaussians.weights[own]), list(gaussians.means[own])
        variances = list(gaussians.variances[own])
        while len(weights) < size:
            heaviest = int(np.argmax(weights))
            signs = random.choice(np.array([-1, 1], np.float32), gaussians.dimensions)
            nudge = _SPLIT_DISTANCE * signs * np.sqrt(variances[heaviest])
            weights[heaviest] /= 2
            weights.append(weights[heaviest])
            means.append(means[heaviest] + nudge)
            means[heaviest] = means[heaviest] - nudge
            variances.append(variances[heaviest])
        grown.append((weights, means, variances))
    bounds = np.cumsum([0] + [len(weights) for weights, _, _ in grown])
    return Gaussians(bounds, *(np.concatenate(parts) for parts in zip(*grown, strict=True)))


@dataclass(frozen=True)
class BaumWelch(Stage):
    """Iterations of EM. The mixtures grow during the first two thirds of them."""

    iterations: int = 4
    gaussians: int = 0  # in all, at most; 0 keeps the mixtures as they are
    silence_gaussians: int = 64
    frames_per_gaussian: float = 200.0  # keeps the model small when the corpus is
    shared_variance: float = 0.0  # near 1 for a network, which is trained against one variance
    hours: float | None = None  # of pieces in each iteration; by default, all

    def __post_init__(self) -> None:
        check_iterations(self.iterations)
        require(min(self.gaussians, self.silence_gaussians) >= 0, "gaussians cannot be negative")
        require(0 <= self.shared_variance <= 1, "shared_variance must be from 0 to 1")
        require(self.frames_per_gaussian > 0, "frames_per_gaussian must be above 0")
        check_hours(self.hours)

    @property
    def steps(self) -> int:
        return self.iterations

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        growing_steps = -(-2 * self.iterations // 3)
        if self.gaussians and number < growing_steps:
            sizes = self._next_sizes(model, growing_steps - number)
            model = replace(model, gaussians=split_mixtures(model.gaussians, sizes))
        sample = before.sample(self.hours, number)
        statistics = workshop.total(partial(expect, model, sample), before.shards)
        if not statistics.frames:
            raise TrainingError("every recording is too short for its transcript")
        model = share_variances(maximise(model, statistics), self.shared_variance)
        per_frame = statistics.log_likelihood / statistics.frames
        per_frame += np.linalg.slogdet(model.decorrelation)[1]
        summary = f"log likelihood {per_frame:.3f} a frame, {len(model.gaussians.means)} Gaussians"
        return before.with_model(replace(model, occupancy=sample.every * model.occupancy), summary)

    def _next_sizes(self, model: AcousticModel, steps_left: int) -> np.ndarray:
        """Each state's size (states,), one equal factor nearer to its share of the Gaussians."""
        shares = np.maximum(model.occupancy, 1) ** 0.2
        final = self.gaussians * shares / shares.sum()
        final[SILENCE] = self.silence_gaussians
        final = np.maximum(np.minimum(final, model.occupancy / self.frames_per_gaussian), 1)
        sizes = np.diff(model.gaussians.bounds)
        return np.round(sizes * (final / sizes) ** (1 / steps_left)).astype(int)
