"""The adaptations that several adapters share."""

from dataclasses import dataclass, replace

import numpy as np

from recognizer.adaptation.adapter import Adaptation
from recognizer.adaptation.enrollment import Enrollment
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import extended


@dataclass(frozen=True, eq=False)
class Steps(Adaptation):
    """Adaptations applied one after another. With none, the model stays as it is."""

    steps: tuple[Adaptation, ...] = ()

    def apply(self, model: AcousticModel) -> AcousticModel:
        for step in self.steps:
            model = step.apply(model)
        return model

    @property
    def parameter_count(self) -> int:
        return sum(step.parameter_count for step in self.steps)

    def likelihood_gain(self, model: AcousticModel, enrollment: Enrollment) -> float:
        if self.apply(model).other_densities is None:
            return super().likelihood_gain(model, enrollment)
        # Discrete and Gaussian likelihoods cannot be compared, so each step reports its own.
        gain = 0.0
        for step in self.steps:
            gain, model = gain + step.likelihood_gain(model, enrollment), step.apply(model)
        return gain


@dataclass(frozen=True, eq=False)
class PerStream(Adaptation):
    """All that was learnt of a speaker. Each field has an entry for each of the model's streams."""

    adaptations: tuple[Adaptation, ...]
    narrowband: tuple[bool, ...]  # whether it was learnt on the telephone band alone
    weights: tuple[float, ...] = ()  # none keeps the model's own

    def starting_models(self, model: AcousticModel) -> list[AcousticModel]:
        pairs = zip(model.by_stream, self.narrowband, strict=True)
        return [each.narrowband if narrowband else each for each, narrowband in pairs]

    def apply(self, model: AcousticModel) -> AcousticModel:
        starts = self.starting_models(model)
        adapted = [own.apply(start) for own, start in zip(self.adaptations, starts, strict=True)]
        streams = [each.first_stream for each in adapted]
        if self.weights:
            streams = [replace(s, weight=w) for s, w in zip(streams, self.weights, strict=True)]
        unadapted = model.with_streams([start.first_stream for start in starts])
        return replace(
            model.with_streams(streams), topology=adapted[0].topology, unadapted=unadapted
        )

    @property
    def parameter_count(self) -> int:
        return sum(each.parameter_count for each in self.adaptations) + len(self.weights[1:])

    def likelihood_gain(self, model: AcousticModel, enrollment: Enrollment) -> float:
        """The mean over the streams that were adapted."""
        pairs = zip(self.adaptations, self.starting_models(model), strict=True)
        gains = [own.likelihood_gain(start, enrollment.heard_by(start)) for own, start in pairs]
        return sum(gains) / max(sum(map(bool, gains)), 1)


@dataclass(frozen=True, eq=False)
class MeanTransform(Adaptation):
    """Each mean moves by its class's matrix times [mean, 1]. Zero matrices change nothing."""

    matrices: np.ndarray  # (classes, dimensions, dimensions + 1)
    classes: np.ndarray  # (states,): each tied state's matrix, or -1 for none
    free_parameters: int

    def apply(self, model: AcousticModel) -> AcousticModel:
        means, classes = model.gaussians.means.copy(), self.classes[model.gaussians.states]
        for number, matrix in enumerate(self.matrices.astype(means.dtype)):
            means[classes == number] += extended(means[classes == number]) @ matrix.T
        return model.with_means(means)

    @property
    def parameter_count(self) -> int:
        return self.free_parameters


@dataclass(frozen=True, eq=False)
class SpeakerPoint(Adaptation):
    """A few weights, and how they move each tied state.

    The shifts are kept so that a speaker file needs no speaker space beside it.
    """

    weights: np.ndarray  # any shape
    shifts: np.ndarray  # (states, dimensions)

    def apply(self, model: AcousticModel) -> AcousticModel:
        means = model.gaussians.means
        return model.with_means(means + self.shifts.astype(means.dtype)[model.gaussians.states])

    @property
    def parameter_count(self) -> int:
        return self.weights.size


@dataclass(frozen=True, eq=False)
class MeanShifts(Adaptation):
    """Groups of Gaussians that each move by a vector of their own."""

    gaussians: np.ndarray  # (moved,)
    groups: np.ndarray  # (moved,): each one's row of shifts
    shifts: np.ndarray  # (groups, dimensions)

    def apply(self, model: AcousticModel) -> AcousticModel:
        means = model.gaussians.means.copy()
        means[self.gaussians] += self.shifts[self.groups]
        return model.with_means(means)

    @property
    def parameter_count(self) -> int:
        return self.shifts.size


@dataclass(frozen=True, eq=False)
class VarianceScales(Adaptation):
    scales: np.ndarray  # (dimensions,), for the Gaussians of speech

    def apply(self, model: AcousticModel) -> AcousticModel:
        variances = model.gaussians.variances.copy()
        variances[model.is_speech] *= self.scales
        return replace(model, gaussians=replace(model.gaussians, variances=variances))

    @property
    def parameter_count(self) -> int:
        return self.scales.size


@dataclass(frozen=True, eq=False)
class FeatureTransform(Adaptation):
    """Each observation x becomes matrix @ [x, 1]."""

    matrix: np.ndarray  # (dimensions, dimensions + 1)
    free_parameters: int

    def __call__(self, observations: np.ndarray) -> np.ndarray:
        return extended(observations) @ self.matrix.T

    def apply(self, model: AcousticModel) -> AcousticModel:
        return replace(model, feature_maps=(*model.feature_maps, self))

    @property
    def log_determinant(self) -> float:
        return float(np.linalg.slogdet(self.matrix[:, :-1])[1])

    @property
    def parameter_count(self) -> int:
        return self.free_parameters
