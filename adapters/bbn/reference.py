"""A reference speaker: what they say, and the discrete densities that it trains.

A reference is their recordings, if any, over a *voice*: the model with its states shifted. The
voice says the words that were not recorded, and stands in for the states that they lack.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from recognizer.adapters.bbn.matching import Pair
from recognizer.adapters.bbn.normalisation import Warp
from recognizer.adapters.bbn.quantised_model import QuantisedModel
from recognizer.adapters.bbn.rendition import Rendition

from recognizer.plugin import AcousticModel

_MOST_RENDITIONS = 8  # of one word: matching more of them costs time and tells little


@dataclass(frozen=True, eq=False)
class Reference:
    """One speaker, or several who are pooled as if they were one."""

    recordings: tuple[Rendition, ...] = ()
    voices: tuple[np.ndarray, ...] = ()  # each (states, dimensions); none is the model's own

    @classmethod
    def pooled(cls, references: Sequence["Reference"]) -> "Reference":
        return cls(
            tuple(each for reference in references for each in reference.recordings),
            tuple(each for reference in references for each in reference.voices),
        )

    def recorded_pairs(self, speech: Sequence[Rendition]) -> list[Pair]:
        """Each of another speaker's utterances with the recordings of its word."""
        pairs = []
        for target in speech:
            ways = set(target.word.pronunciations)
            same = [each for each in self.recordings if ways & set(each.word.pronunciations)]
            same = same[:: (len(same) - 1) // _MOST_RENDITIONS + 1] if same else []
            pairs += [Pair(target, each, 1 / len(same)) for each in same]
        return pairs

    def generated_pairs(self, model: AcousticModel, speech: Sequence[Rendition]) -> list[Pair]:
        """Each of another speaker's utterances with the voice's rendition of it."""
        shifts = np.mean(self.voices, axis=0) if self.voices else None
        return [Pair(target, _rendition(model, shifts, target)) for target in speech]

    def pairs(self, model: AcousticModel, speech: Sequence[Rendition]) -> list[Pair]:
        recorded = self.recorded_pairs(speech)
        met = {pair.target for pair in recorded}
        return recorded + self.generated_pairs(model, [each for each in speech if each not in met])

    def moved(self, model: AcousticModel, warp: Warp) -> "Reference":
        voices = []
        for shifts in self.voices:
            means = model.gaussians.collapsed().means
            voices.append((warp(means + shifts) - means).astype(np.float32))
        return Reference(tuple(each.moved(warp) for each in self.recordings), tuple(voices))

    def densities(
        self, quantised: QuantisedModel, backoff: float, fuzziness: float
    ) -> list[np.ndarray]:
        """Each stream's P(codeword | state), from the recordings and `backoff` frames of voice."""
        totals = quantised.densities(*self.voices[:1])
        for shifts in self.voices[1:]:
            totals = list(map(np.add, totals, quantised.densities(shifts)))
        found = []
        for stream, total in enumerate(totals):
            counts = max(backoff, 1e-6) / max(len(self.voices), 1) * total
            if self.recordings:
                counts += _counts(quantised, self.recordings, fuzziness)[stream]
            found.append(counts / counts.sum(axis=1, keepdims=True))
        return found


@lru_cache(maxsize=8)  # they do not depend on the target, and a sweep has many
def _counts(
    quantised: QuantisedModel, recordings: tuple[Rendition, ...], fuzziness: float
) -> list[np.ndarray]:
    """Each stream's frames (states, codewords)."""
    found = []
    for book in quantised.codebooks:
        found.append(np.zeros((quantised.model.gaussians.state_count, len(book)), np.float32))
        for each in recordings:
            if each.trusted > book.columns.max():
                np.add.at(found[-1], each.states, book.memberships(each.frames, fuzziness))
    return found


def _rendition(model: AcousticModel, shifts: np.ndarray | None, like: Rendition) -> Rendition:
    """The voice's way through the same states as another utterance, at the same pace.

    Each frame is a mean of its state's Gaussians, weighted by how well they fit the other's frame.
    """
    gaussians, trusted = model.gaussians, like.trusted
    offsets = np.zeros_like(like.frames) if shifts is None else shifts[like.states]
    members, bounds = gaussians.members(like.states)
    frames, firsts = np.repeat(np.arange(len(like.states)), np.diff(bounds)), bounds[:-1]
    means, variances = gaussians.means[members], gaussians.variances[members, :trusted]
    gaps = ((like.frames - offsets)[frames] - means)[:, :trusted]
    distances = (gaps**2 / variances + np.log(variances)).sum(axis=1)
    scores = np.log(gaussians.weights[members]) - distances / 2
    shares = np.exp(scores - np.maximum.reduceat(scores, firsts)[frames])[:, None]
    said = np.add.reduceat(shares * means, firsts) / np.add.reduceat(shares, firsts) + offsets
    return replace(like, frames=said.astype(np.float32), trusted=model.dimensions, generated=True)
