"""Feature-space discriminative training: learn offsets that move frames away from rival states.

The idea is that of Povey et al. (2005), "fMPE: discriminatively trained features for speech
recognition". A small network stands in for their bank of Gaussians, and the criterion is the
posterior of each frame's aligned state. The Gaussians are then trained again on the new features.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.features.correction import NEIGHBOURS, Correction, neighbour_frames
from recognizer.files.archive import open_archive, save_archive
from recognizer.files.settings import require
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Statistics
from recognizer.training.baum_welch import maximise
from recognizer.training.pieces import Sample
from recognizer.training.stage import Checkpoint, Stage, Workshop

_FRAMES_IN_A_STEP = 1_500_000  # what is held in memory at once
_BATCH, _PARTS = 768, 2  # a batch's parts run in threads
_SILENCE_KEPT = 0.3


@dataclass(frozen=True, eq=False)
class Frames:
    """Aligned frames, ready to be drawn in any order."""

    features: np.ndarray  # (frames, dimensions)
    windows: np.ndarray  # (examples, neighbours): rows of `features`
    states: np.ndarray  # (examples,)

    @classmethod
    def joined(cls, parts: Sequence["Frames"]) -> "Frames":
        starts = np.cumsum([0] + [len(part.features) for part in parts[:-1]], dtype=np.int32)
        return cls(
            np.concatenate([part.features for part in parts]),
            np.concatenate([p.windows + start for p, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.states for part in parts]),
        )

    def __add__(self, other: "Frames") -> "Frames":
        return Frames.joined([self, other])


@dataclass(frozen=True, eq=False)
class Classifier:
    """The correction, under a softmax over the tied states that serves only to train it."""

    correction: Correction
    state_weights: np.ndarray  # (dimensions, states)
    state_biases: np.ndarray  # (states,)

    @property
    def parameters(self) -> list[np.ndarray]:
        network = self.correction
        return [*network.weights, *network.biases, self.state_weights, self.state_biases]

    def gradients(
        self, windows: np.ndarray, states: np.ndarray, heard: np.ndarray, restraint: float
    ) -> tuple[float, list[np.ndarray]]:
        """The summed loss and its gradient for each of `parameters`, by back-propagation.

        windows (n, neighbours, dimensions) are standardised. heard (n, dimensions) is 0 for the
        upper band of the examples that play narrowband, and 1 elsewhere.
        """
        windows = windows * heard[:, None]
        layers = self.correction.activations(windows.reshape(len(windows), -1))
        offsets = layers[-1] * heard
        corrected = windows[:, len(NEIGHBOURS) // 2] + offsets
        error = corrected @ self.state_weights
        error += self.state_biases
        error -= error.max(axis=1, keepdims=True)
        np.exp(np.maximum(error, -30, out=error), out=error)
        error /= error.sum(axis=1, keepdims=True)
        truth = (np.arange(len(states)), states)
        loss = -np.log(error[truth]).sum() + restraint / 2 * np.square(offsets).sum()
        error[truth] -= 1

        of_weights, of_biases = [], []
        flowing = (error @ self.state_weights.T) * heard + restraint * offsets
        for depth in range(len(layers) - 2, -1, -1):
            of_weights.insert(0, layers[depth].T @ flowing)
            of_biases.insert(0, flowing.sum(axis=0))
            if depth:
                flowing = flowing @ self.correction.weights[depth].T
                flowing *= layers[depth] > 0
        return float(loss), [*of_weights, *of_biases, corrected.T @ error, error.sum(axis=0)]


@dataclass(frozen=True)
class FeatureCorrection(Stage):
    """Its last step moves the Gaussians to the corrected features, keeping the old alignments."""

    rounds: int = 8
    layers: tuple[int, ...] = (384, 384, 384)
    restraint: float = 0.02  # the weight of the offsets' squares, which keeps the features cepstra
    narrowband: float = 0.2  # the share of the examples that lose their upper band
    learning_rate: float = 0.002
    hours: float | None = None

    def __post_init__(self) -> None:
        require(self.rounds >= 1, "rounds must be at least 1")
        require(all(1 <= size <= 4096 for size in self.layers), "a layer has 1 to 4096 units")
        require(self.restraint >= 0, "restraint cannot be negative")
        require(0 <= self.narrowband <= 1, "narrowband must be from 0 to 1")
        require(0 < self.learning_rate <= 0.1, "learning_rate must be above 0 and at most 0.1")

    @property
    def steps(self) -> int:
        return self.rounds + 1

    def step(self, number: int, before: Checkpoint, workshop: Workshop) -> Checkpoint:
        model = before.model
        if number == self.rounds:
            corrected = replace(model, correction=_load(workshop.folder, number).correction)
            counter = partial(_count_corrected, model, corrected, before.sample(self.hours))
            gaussians = maximise(corrected, workshop.total(counter, before.shards)).gaussians
            model = replace(corrected, gaussians=gaussians, speaker_space=None, merged_space=None)
            return replace(before, model=model, summary="moved the Gaussians to the new features")

        sample = Sample(-(-before.frames // _FRAMES_IN_A_STEP), number)
        frames = workshop.total(partial(_aligned_frames, model, sample), before.shards)
        classifier = _load(workshop.folder, number) if number else self._initial(frames, model)
        loss = self._descend(classifier, frames, model.front_end.narrow_dimensions, number)
        _save(classifier, workshop.folder, number + 1)
        return replace(before, summary=f"loss {loss:.3f} a frame")

    def _initial(self, frames: Frames, model: AcousticModel) -> Classifier:
        """No offsets yet, and a softmax that picks the nearest of the states' means."""
        features = frames.features[::10].astype(np.float32)
        centre, scale = features.mean(axis=0), features.std(axis=0) + 1e-3
        random = np.random.default_rng(0)
        sizes = [len(NEIGHBOURS) * len(centre), *self.layers, len(centre)]
        weights = [
            random.standard_normal((inputs, outputs), np.float32) * np.float32(inputs**-0.5)
            for inputs, outputs in pairwise(sizes)
        ]
        weights[-1] *= 0
        biases = tuple(np.zeros(size, np.float32) for size in sizes[1:])
        means = model.gaussians.collapsed().means @ np.linalg.inv(model.decorrelation).T
        means = (means - centre) / scale
        state_biases = np.log(model.occupancy + 1) - np.square(means).sum(axis=1) / 2
        return Classifier(
            Correction(centre, scale, tuple(weights), biases),
            np.ascontiguousarray(means.T, np.float32),
            state_biases.astype(np.float32),
        )

    def _descend(self, classifier: Classifier, frames: Frames, narrow: int, number: int) -> float:
        """One round of Adam, which changes the classifier's arrays in place. Returns the loss."""
        network, parameters = classifier.correction, classifier.parameters
        standard = (frames.features - network.centre) / network.scale
        random = np.random.default_rng(number)
        heard = np.ones((2, standard.shape[1]), np.float32)
        heard[1, narrow:] = 0
        is_narrow = (random.random(len(frames.states)) < self.narrowband).astype(int)

        def gradients(rows: np.ndarray) -> tuple[float, list[np.ndarray]]:
            windows, states = standard[frames.windows[rows]], frames.states[rows]
            return classifier.gradients(windows, states, heard[is_narrow[rows]], self.restraint)

        order = random.permutation(len(frames.states))
        batches = np.array_split(order, max(1, len(order) // _BATCH))
        optimiser, loss = _Adam(parameters), 0.0
        with threadpool_limits(1), ThreadPoolExecutor(_PARTS) as threads:
            for done, batch in enumerate(batches):
                losses, parts = zip(
                    *threads.map(gradients, np.array_split(batch, _PARTS)), strict=True
                )
                remaining = 1 - (number + done / len(batches)) / self.rounds
                rate = self.learning_rate * min(1, (done + 1) / 100) * remaining
                list(
                    threads.map(
                        partial(optimiser.update, rate), range(len(parameters)), zip(*parts)
                    )
                )
                loss += sum(losses)
        return loss / len(order)


class _Adam:
    """Kingma and Ba (2015), "Adam: a method for stochastic optimization"."""

    def __init__(self, parameters: list[np.ndarray]) -> None:
        self._parameters = parameters
        self._means = [np.zeros_like(each) for each in parameters]
        self._squares = [np.zeros_like(each) for each in parameters]

    def update(self, rate: float, index: int, gradients: Sequence[np.ndarray]) -> None:
        # The tiny constant keeps the averages of a dead unit clear of float32's slow denormals.
        gradient = sum(gradients[1:], gradients[0]) + np.float32(1e-12)
        mean, square = self._means[index], self._squares[index]
        mean += 0.1 * (gradient - mean)
        square += 0.01 * (gradient * gradient - square)
        self._parameters[index] -= rate * mean / (np.sqrt(square) + 1e-3)


def _aligned_frames(model: AcousticModel, sample: Sample, shards: Sequence[Path]) -> Frames:
    random = np.random.default_rng(sample.offset)
    empty = np.zeros((0, len(NEIGHBOURS)), np.int32)
    parts = [Frames(np.zeros((0, model.dimensions), np.float16), empty, np.zeros(0, int))]
    for piece, alignment in sample.aligned(model, shards):
        states = alignment.path
        kept = (states != SILENCE) | (random.random(len(states)) < _SILENCE_KEPT)
        windows = neighbour_frames(len(states))[kept].astype(np.int32)
        parts.append(Frames(piece.features.copy(), windows, states[kept]))
    return Frames.joined(parts)


def _count_corrected(
    model: AcousticModel, corrected: AcousticModel, sample: Sample, shards: Sequence[Path]
) -> Statistics:
    statistics = Statistics.zeros(model.gaussians)
    for piece, alignment in sample.aligned(model, shards):
        observations = corrected.observe(piece.features.astype(np.float32))
        statistics.add(observations, alignment.posteriors(model))
    return statistics


def _save(classifier: Classifier, folder: Path, rounds_done: int) -> None:
    network = classifier.correction
    arrays = [network.centre, network.scale, *classifier.parameters]
    named = {str(number): array for number, array in enumerate(arrays)}
    save_archive(folder / f"round-{rounds_done}", "checkpoint", 1, {}, named)


def _load(folder: Path, rounds_done: int) -> Classifier:
    stored = open_archive(folder / f"round-{rounds_done}", "checkpoint", 1).arrays
    centre, scale, *layers, weights, biases = (stored[str(n)].copy() for n in range(len(stored)))
    half = len(layers) // 2
    network = Correction(centre, scale, tuple(layers[:half]), tuple(layers[half:]))
    return Classifier(network, weights, biases)
