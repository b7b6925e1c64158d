"""Probabilistic spectral mapping (section 2.2): from the reference's codewords to the target's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from recognizer.adapters.bbn.codebook import Codebook, require_frames, squared_distances
from recognizer.adapters.bbn.matching import Matches
from recognizer.adapters.bbn.rendition import Rendition

from recognizer.plugin import AcousticModel


def target_codebook(
    reference: Codebook, speech: Sequence[Rendition], prior: float, seed: int
) -> Codebook:
    """Step 1. A prior starts it from the reference's, so that it covers sounds not yet heard."""
    frames = np.vstack([each.frames for each in speech])
    trusted = np.concatenate([np.full(len(each.frames), each.trusted) for each in speech])
    frames = frames[trusted > reference.columns.max()]
    if prior:
        return reference.fitted(frames, prior)
    return Codebook.train(frames, reference.columns, reference.units, len(reference), seed)


@dataclass(frozen=True, eq=False)
class Mapper:
    """Maps the densities of one stream."""

    reference: Codebook
    target: Codebook
    fuzziness: float
    prior: float  # frames that send each codeword to the target's nearest
    classes: np.ndarray | None  # (states,): each class that is heard gets a matrix of its own
    class_prior: float  # frames that hold a row of such a matrix at the shared one's

    def transform(self, densities: np.ndarray, matches: Matches, frames: np.ndarray) -> np.ndarray:
        """Densities (states, reference codewords) as (states, target codewords).

        `frames` are the target's, which the matches index.
        """
        weights = matches.weights * (matches.trusted > self.reference.columns.max())
        if not self.prior or (self.classes is not None and not self.class_prior):
            require_frames(weights.sum(), len(self.reference))

        # Steps 2 and 3: the codewords that occur together.
        ours = self.target.memberships(frames[matches.target_frames], self.fuzziness)
        theirs = self.reference.memberships(matches.reference, self.fuzziness)
        # A generated frame stands for every frame that its state might have given.
        theirs[matches.generated] = densities[matches.states[matches.generated]]
        theirs *= weights[:, None]

        # Steps 4 to 6: count them, normalise the counts, and multiply.
        shared = _transformation(theirs.T @ ours, self._nearest(), self.prior)
        mapped = densities @ shared
        if self.classes is not None:
            labels = self.classes[matches.states]
            for label in np.unique(labels):
                counts = theirs[labels == label].T @ ours[labels == label]
                members = self.classes == label
                matrix = _transformation(counts, shared, self.class_prior)
                mapped[members] = densities[members] @ matrix
        return mapped

    def _nearest(self) -> np.ndarray:
        """The transformation if the two speakers were alike."""
        distances = squared_distances(self.reference.codewords, self.target.codewords)
        return np.eye(len(self.target), dtype=np.float32)[distances.argmin(axis=1)]


def mapping_parameters(
    model: AcousticModel, speech: Sequence[Rendition], books: Sequence[Codebook], by_phone: bool
) -> int:
    """The target's codewords, and the entries of the matrices."""
    phones = model.tree.origins[np.concatenate([each.states for each in speech]), 0]
    matrices = 1 + (len(set(phones)) if by_phone else 0)
    return sum(book.codewords.size + matrices * len(book) ** 2 for book in books)


def _transformation(counts: np.ndarray, fallback: np.ndarray, prior: float) -> np.ndarray:
    """P(target's codeword | reference's), as (reference codewords, target codewords).

    Even without a prior, a codeword that the reference never used takes the fallback's row.
    """
    smoothed = counts + max(prior, 1e-6) * fallback
    return smoothed / smoothed.sum(axis=1, keepdims=True)
