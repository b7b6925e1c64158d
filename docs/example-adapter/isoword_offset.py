"""An example adapter: all the speech moves by one vector."""

from dataclasses import dataclass

import numpy as np

from recognizer import AcousticModel, Adaptation, Adapter, Enrollment


@dataclass(frozen=True)
class Shift(Adaptation):
    vector: np.ndarray  # (dimensions,)

    def apply(self, model: AcousticModel) -> AcousticModel:
        return model.with_means(model.gaussians.means + np.outer(model.is_speech, self.vector))

    @property
    def parameter_count(self) -> int:
        return self.vector.size


@dataclass(frozen=True)
class Offset(Adapter):
    prior: float = 100.0  # frames that hold the vector at zero

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        statistics, speech = enrollment.statistics(model), model.is_speech
        frames = statistics.occupancy[speech]
        residual = statistics.first[speech].sum(axis=0) - frames @ model.gaussians.means[speech]
        return Shift(residual / (frames.sum() + self.prior))
