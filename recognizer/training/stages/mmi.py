"""Discriminative training: raise the right states' likelihood, and lower their rivals'.

Povey, Kanevsky, Kingsbury, Ramabhadran, Saon and Visweswariah (2008), "Boosted MMI for model and
feature-space discriminative training".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from recognizer.files.settings import require
from recognizer.hmm.gaussians import Gaussians, Scorer
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Alignment, Posteriors, Statistics
from recognizer.training.pieces import Sample
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours, check_iterations
from recognizer.training.stages.baum_welch import mean_and_variance
from recognizer.training.stages.state_bigram import StateBigram, count_successions

_PIECES_SORTED = 1024  # by length, so that a batch needs little padding
_FRAMES_IN_A_BATCH = 2048
_NEGLIGIBLE = 0.004


@dataclass(frozen=True, eq=False)
class Contrast:
    """The frames that each Gaussian should win, and those that it should give up."""

    wanted: Statistics
    unwanted: Statistics
    frames: int = 0

    def __add__(self, other: "Contrast") -> "Contrast":
        return Contrast(
            self.wanted + other.wanted, self.unwanted + other.unwanted, self.frames + other.frames
        )


@dataclass(frozen=True)
class BoostedMmi(Stage):
    iterations: int = 4
    hours: float | None = None  # each iteration takes other pieces
    acoustic_scale: float = 0.15
    boost: float = 0.1  # the head start of wrong phones, in nats a frame
    caution: float = 2.0  # the paper's E: higher takes smaller steps
    smoothing: float = 20.0  # frames that hold each Gaussian where it is

    def __post_init__(self) -> None:
        check_iterations(self.iterations)
        check_hours(self.hours)
        require(0 < self.acoustic_scale <= 1, "acoustic_scale must be above 0 and at most 1")
        require(0 <= self.boost <= 10, "boost must be from 0 to 10")
        require(min(self.caution, self.smoothing) > 0, "caution and smoothing must be above 0")

    @property
    def steps(self) -> int:
        return self.iterations

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        counts = workshop.total(partial(count_successions, model), before.shards)
        bigram = StateBigram.of_counts(counts, model.self_loops)
        counter = partial(self.contrast, model, bigram, before.sample(self.hours, number))
        contrast = workshop.total(counter, before.shards)
        model = replace(model, gaussians=self.update(model.gaussians, contrast))
        lost = contrast.unwanted.frames / contrast.frames
        return before.with_model(model, f"{lost:.2%} of frames go to rivals")

    def contrast(
        self, model: AcousticModel, bigram: StateBigram, sample: Sample, shards: Sequence[Path]
    ) -> Contrast:
        gaussians = model.gaussians
        wanted, unwanted, frames = Statistics.zeros(gaussians), Statistics.zeros(gaussians), 0
        scorer = gaussians.scorer(np.arange(gaussians.state_count), model.dimensions)
        alignments = (alignment for _, alignment in sample.aligned(model, shards))
        while waiting := sorted(islice(alignments, _PIECES_SORTED), key=_frames):
            frames += sum(map(_frames, waiting))
            while waiting:
                size = max(1, _FRAMES_IN_A_BATCH // _frames(waiting[-1]))
                waiting, batch = waiting[:-size], waiting[-size:]
                observations, excess = self._excess(model, scorer, bigram, batch)
                # What the transcript and its rivals agree on has cancelled, frame by frame.
                cells = np.flatnonzero(np.abs(excess) > _NEGLIGIBLE)
                states, times = np.divmod(cells, len(observations))
                for statistics, sign in ((wanted, -1), (unwanted, 1)):
                    weights = sign * excess.ravel()[cells]
                    kept = weights > 0
                    entries = (times[kept], states[kept], weights[kept])
                    statistics.add(
                        observations, Posteriors.of_states(gaussians, observations, *entries)
                    )
        return Contrast(wanted, unwanted, frames)

    def _excess(
        self, model: AcousticModel, scorer: Scorer, bigram: StateBigram, batch: list[Alignment]
    ) -> tuple[np.ndarray, np.ndarray]:
        """A batch's observations (n, dimensions), and free minus true occupancy (states, n)."""
        lengths = np.array([_frames(alignment) for alignment in batch])
        phones = model.tree.origins[:, 0]
        observations = np.zeros((lengths.max(), len(batch), model.dimensions), np.float32)
        true_phones = np.zeros((len(model.phones), *observations.shape[:2]), np.float32)
        for clip, (alignment, length) in enumerate(zip(batch, lengths, strict=True)):
            observations[:length, clip] = alignment.observations
            for state, occupancy in zip(alignment.states, alignment.occupancy.T, strict=True):
                true_phones[phones[state], :length, clip] += self.boost * occupancy
        observations = observations.reshape(-1, model.dimensions)
        scores = scorer(observations).reshape(-1, *true_phones.shape[1:])
        scores *= self.acoustic_scale
        scores -= true_phones[phones]
        excess = bigram.occupancy(scores, lengths)
        for clip, (alignment, length) in enumerate(zip(batch, lengths, strict=True)):
            for state, occupancy in zip(alignment.states, alignment.occupancy.T, strict=True):
                excess[state, :length, clip] -= occupancy
        return observations, excess.reshape(len(excess), -1)

    def update(self, old: Gaussians, contrast: Contrast) -> Gaussians:
        """Extended Baum-Welch: the difference of the statistics, plus D frames of the old model."""
        sums = contrast.wanted.sums - contrast.unwanted.sums
        means, variances = old.means.astype(np.float64), old.variances.astype(np.float64)
        count, (first, second) = sums[:, :1], np.hsplit(sums[:, 1:], 2)
        # A new variance is positive once D passes the larger root of a quadratic. Take twice that.
        pull, spread = first - count * means, second - 2 * means * first + count * means**2
        b, c = count + spread / variances, (count * spread - pull**2) / variances
        least = ((np.sqrt(np.maximum(b * b - 4 * c, 0)) - b) / 2).max(axis=1)
        anchor = np.maximum(2 * least, self.caution * contrast.unwanted.occupancy) + self.smoothing
        held = np.hstack([np.ones_like(count), means, variances + means**2])
        means, variances = mean_and_variance(sums + anchor[:, None] * held)
        return replace(old, means=means.astype(np.float32), variances=variances.astype(np.float32))


def _frames(alignment: Alignment) -> int:
    return len(alignment.observations)
