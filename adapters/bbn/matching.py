"""Script-dependent matching: which of a reference's frames goes with which of a target's.

Dynamic time warping aligns two renditions of the same word (section 2.1), after each speaker's
features have been conditioned (section 3.1.1).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from recognizer.adapters.bbn.codebook import squared_distances
from recognizer.adapters.bbn.rendition import Rendition

from recognizer.plugin import AcousticModel

# Table 1's conditions. Each includes the ones before it.
Conditioning = Literal["unit-variance", "zero-mean", "weighted"]


@dataclass(frozen=True, eq=False)
class Pair:
    """Two speakers' renditions of one word."""

    target: Rendition
    reference: Rendition
    weight: float = 1.0  # a target's utterance counts once, however many references it meets


@dataclass(frozen=True, eq=False)
class Matches:
    """The matched frames of several pairs. Each array has a row for each match."""

    error: float  # the mean squared distance between the conditioned frames
    target_frames: np.ndarray  # an index into the pairs' target frames, end to end
    reference: np.ndarray  # (matches, dimensions)
    states: np.ndarray  # the reference's
    generated: np.ndarray  # whether the reference's frame is
    trusted: np.ndarray  # how many dimensions hold speech in both
    weights: np.ndarray  # those of one target frame sum to its pair's weight


@dataclass(frozen=True, eq=False)
class Matcher:
    """It looks only at the dimensions that every clip has, a telephone's too."""

    weights: np.ndarray  # (narrow dimensions,)
    zero_mean: bool

    @classmethod
    def of(cls, model: AcousticModel, conditioning: Conditioning) -> "Matcher":
        settings = model.front_end.settings
        weights = np.ones((3, settings.cepstra))
        if conditioning == "weighted":
            weights[:] = np.sqrt(np.arange(settings.cepstra) + (not settings.energy))
            if settings.energy:
                weights[:, 0] = np.sqrt(2), 1, 1
        # A network's outputs have no order, so each counts as an average cepstrum does.
        others = np.full(len(model.network_dimensions), np.sqrt(np.square(weights).mean()))
        return cls(np.append(weights, others), conditioning != "unit-variance")

    def condition(self, utterances: Sequence[Rendition]) -> list[np.ndarray]:
        """One speaker's frames, scaled by the statistics of all these utterances."""
        each = [utterance.frames[:, : len(self.weights)] for utterance in utterances]
        together = np.vstack(each)
        centre = together.mean(axis=0) if self.zero_mean else 0
        scale = self.weights / np.maximum(together.std(axis=0), 1e-6)
        return [(frames - centre) * scale for frames in each]

    def match(self, pairs: Sequence[Pair]) -> Matches:
        from librosa.sequence import dtw  # slow to import, and recognition never needs it

        targets = self.condition([pair.target for pair in pairs])
        references = self.condition([pair.reference for pair in pairs])
        rows, start, error = [], 0, 0.0
        for pair, target, reference in zip(pairs, targets, references, strict=True):
            costs = squared_distances(target, reference)
            ours, theirs = dtw(C=costs)[1].T
            weights = pair.weight / np.bincount(ours)[ours]
            rows.append(
                (
                    start + ours,
                    pair.reference.frames[theirs],
                    pair.reference.states[theirs],
                    np.full(len(ours), pair.reference.generated),
                    np.full(len(ours), min(pair.target.trusted, pair.reference.trusted)),
                    weights,
                )
            )
            start, error = start + len(target), error + weights @ costs[ours, theirs]
        frames = sum(pair.weight * len(pair.target.frames) for pair in pairs)
        return Matches(error / frames, *map(np.concatenate, zip(*rows, strict=True)))


def target_frames(pairs: Sequence[Pair]) -> np.ndarray:
    """What `Matches.target_frames` indexes (frames, dimensions)."""
    return np.vstack([pair.target.frames for pair in pairs])
