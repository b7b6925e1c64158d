"""Probabilistic spectral mapping (section 2.2): from the reference's codewords to the target's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.adapters.bbn.codebook import Codebook, squared_distances
from recognizer.adapters.bbn.matching import Matches
from recognizer.adapters.bbn.utterance import Utterance

_CLASS_PRIOR = 1.0


def target_codebook(
    reference: Codebook, speech: Sequence[Utterance], prior: float, seed: int
) -> Codebook:
    """Step 1. A prior starts it from the reference's, so that it covers sounds not yet heard."""
    heard = [each.frames for each in speech if each.trusted > reference.columns.max()]
    frames = np.vstack([speech[0].frames[:0], *heard])
    if prior:
        return reference.fitted(frames, prior)
    return Codebook.train(frames, reference.columns, reference.units, len(reference), seed)


@dataclass(frozen=True, eq=False)
class Cooccurrences:
    """Steps 2 and 3: the two speakers' codewords at each matched frame, in one stream."""

    reference: np.ndarray  # (matches, reference codewords): memberships, times the match's weight
    target: np.ndarray  # (matches, target codewords)
    states: np.ndarray  # (matches,)
    nearest: np.ndarray  # (reference codewords, target codewords): the map that speech corrects

    @classmethod
    def of(
        cls,
        matches: Matches,
        frames: np.ndarray,
        reference: Codebook,
        target: Codebook,
        fuzziness: float,
    ) -> "Cooccurrences":
        heard = matches.trusted > reference.columns.max()
        weights = matches.weights[heard, None].astype(np.float32)
        nearest = squared_distances(reference.codewords, target.codewords).argmin(axis=1)
        return cls(
            weights * reference.memberships(matches.reference[heard], fuzziness),
            target.memberships(frames[matches.target_frames[heard]], fuzziness),
            matches.states[heard],
            np.eye(len(target), dtype=np.float32)[nearest],
        )

    def matrix(self, prior: float) -> np.ndarray:
        """Steps 4 and 5: P(target's codeword | reference's), as (reference, target)."""
        return _normalised(self.reference.T @ self.target, self.nearest, prior)

    def transform(
        self, densities: np.ndarray, prior: float, classes: np.ndarray | None, class_prior: float
    ) -> np.ndarray:
        """Step 6: densities (states, reference codewords) over the target's codewords instead.

        With `classes` (states,), each class that was heard has a matrix of its own.
        """
        shared = self.matrix(prior)
        mapped = densities @ shared
        if classes is not None:
            for label in np.unique(classes[self.states]):
                heard, members = classes[self.states] == label, classes == label
                counts = self.reference[heard].T @ self.target[heard]
                mapped[members] = densities[members] @ _normalised(counts, shared, class_prior)
        return mapped


def _normalised(counts: np.ndarray, fallback: np.ndarray, prior: float) -> np.ndarray:
    """Rows that sum to 1. A row without counts is the fallback's, with a prior or without."""
    smoothed = counts + max(prior, 1e-6) * fallback
    return smoothed / smoothed.sum(axis=1, keepdims=True)
