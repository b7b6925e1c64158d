"""Variance scaling: one voice varies less than all the training speakers together.

The diagonal case of Gales and Woodland (1996), "Mean and variance adaptation within the MLLR
framework".
"""

from dataclasses import dataclass

import numpy as np

from recognizer.plugin import (
    AcousticModel,
    Adaptation,
    AdapterWithPrior,
    Enrollment,
    VarianceScales,
    caution,
    require,
)

_LEAST_SCALE = 0.05


@dataclass(frozen=True)
class VarianceScaling(AdapterWithPrior):
    prior: float = 200.0  # frames that hold the scales at 1
    enough_frames: float = 0.0  # with fewer, the prior grows in proportion

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.prior >= 0, "prior cannot be negative")
        require(self.enough_frames >= 0, "enough_frames cannot be negative")

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        statistics = enrollment.statistics(model)
        seen = np.flatnonzero(model.is_speech & (statistics.occupancy > 0))
        occupancy, means = statistics.occupancy[seen, None], model.gaussians.means[seen]
        squares = (
            statistics.second[seen] - 2 * means * statistics.first[seen] + occupancy * means**2
        )
        relative = (squares / model.gaussians.variances[seen]).sum(axis=0)
        prior = self.prior * self.prior_factor(model)
        prior *= caution(self.enough_frames, occupancy.sum())
        scales = (relative + prior) / (occupancy.sum() + prior)
        return VarianceScales(np.maximum(scales, _LEAST_SCALE).astype(np.float32))
