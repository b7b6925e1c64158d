"""One square transform under which diagonal covariances fit best.

Gales (1999), "Semi-tied covariance matrices for hidden Markov models".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from recognizer.hmm.feature_transforms import band_mask, fit_feature_transform
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import RowEquations, weighted_scatter
from recognizer.training.pieces import Sample
from recognizer.training.stage import Checkpoint, Stage, Workshop, check_hours, check_iterations
from recognizer.training.stages.baum_welch import BaumWelch

_PRIOR_FRAMES = 100.0  # of data that the identity fits, so that a tiny corpus stays solvable


@dataclass(frozen=True)
class SemiTied(Stage):
    """Each iteration refines the transform, then re-estimates the Gaussians under it."""

    iterations: int = 3
    hours: float | None = None  # for the Gaussians; the transform needs only a few minutes

    def __post_init__(self) -> None:
        check_iterations(self.iterations)
        check_hours(self.hours)

    @property
    def steps(self) -> int:
        return self.iterations

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        counter = partial(_residual_equations, model, before.sample(0.4, number))
        equations = workshop.total(counter, before.shards) + _identity_prior(model)
        free = band_mask(model.dimensions, model.narrow_dimensions)
        transform = fit_feature_transform(equations, free).astype(np.float32)
        model = model.with_means(model.gaussians.means @ transform.T)
        model = model.with_streams([model.first_stream.without_state_tables()])
        model = replace(model, decorrelation=transform @ model.decorrelation)
        return BaumWelch(hours=self.hours).step(number, replace(before, model=model), workshop)


def _residual_equations(
    model: AcousticModel, sample: Sample, shards: Sequence[Path]
) -> RowEquations:
    gaussians, size = model.gaussians, model.dimensions
    gram, frames = np.zeros((size, size, size)), 0.0
    for _, alignment in sample.aligned(model, shards):
        posteriors = alignment.posteriors(model)
        kept = (posteriors.weights > 0.05) & model.is_speech[posteriors.gaussians]
        members, weights = posteriors.gaussians[kept], posteriors.weights[kept]
        residuals = alignment.observations[posteriors.frames[kept]] - gaussians.means[members]
        precisions = (weights[:, None] / gaussians.variances[members]).astype(np.float32)
        gram += weighted_scatter(residuals.astype(np.float32), precisions)
        frames += weights.sum()
    return RowEquations(gram, np.zeros((size, size)), frames)


def _identity_prior(model: AcousticModel) -> RowEquations:
    variances = model.gaussians.variances.mean(axis=0)
    gram = np.diag(variances) / variances[:, None, None]
    return RowEquations(gram, np.zeros(gram.shape[:2]), 1.0) * _PRIOR_FRAMES
