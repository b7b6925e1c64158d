"""What the adapter keeps of a speaker."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from recognizer.adapters.bbn.discrete import DiscreteDensities
from recognizer.adapters.bbn.normalisation import Warp

from recognizer.plugin import AcousticModel, Adaptation, Enrollment, Scorer


@dataclass(frozen=True, eq=False)
class Blend:
    """Quantising loses detail that little enrollment cannot make up for, so the Gaussians stay."""

    discrete: DiscreteDensities
    gaussians: Any
    share: float

    def scorer(self, states: np.ndarray, dimensions: int) -> Scorer:
        discrete, smooth = (
            each.scorer(states, dimensions) for each in (self.discrete, self.gaussians)
        )
        return lambda frames: self.share * discrete(frames) + (1 - self.share) * smooth(frames)


@dataclass(frozen=True, eq=False)
class SpectralMapping(Adaptation):
    """A target's normalisation, and the reference's densities over the target's codebooks."""

    warp: Warp | None
    densities: DiscreteDensities
    mapping_parameters: int
    baseline: float | None = None  # the enrollment's log likelihood before adapting
    share: float = 1.0  # of the discrete densities in a score

    def apply(self, model: AcousticModel) -> AcousticModel:
        model = self.warp.apply(model) if self.warp else model
        if self.share == 1:
            return self.densities.apply(model)
        return replace(model, other_densities=Blend(self.densities, model.densities, self.share))

    @property
    def parameter_count(self) -> int:
        return self.mapping_parameters + (self.warp.parameter_count if self.warp else 0)

    def likelihood_gain(self, model: AcousticModel, enrollment: Enrollment) -> float:
        """Over the unadapted discrete model, on the enrollment that this was learnt from."""
        if self.baseline is None:
            return 0.0
        return enrollment.log_likelihood(self.apply(model)) - self.baseline
