"""The reference codebooks, and a Gaussian model's states as discrete densities over them.

As in section 3.2.2, one set of codebooks serves all the reference speakers. It is made from frames
drawn from the model, so it covers every sound, whichever words the references say.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from recognizer.adapters.bbn.codebook import Codebook
from recognizer.adapters.bbn.discrete import state_shares

from recognizer.plugin import AcousticModel, Gaussians

_DRAWS_PER_CODEWORD = 40


@dataclass(frozen=True, eq=False)
class QuantisedModel:
    model: AcousticModel
    codebooks: tuple[Codebook, ...]  # one for each stream
    shares: tuple[np.ndarray, ...]  # (codewords,): how much speech falls in each cell

    def densities(self, shifts: np.ndarray | None = None) -> list[np.ndarray]:
        """P(codeword | state) for each stream, with the states moved by (states, dimensions).

        A state takes the share of each cell that it would take of a frame at the cell's codeword.
        """
        gaussians, found = self.model.search_gaussians, []
        means = gaussians.means if shifts is None else gaussians.means + shifts[gaussians.states]
        states, priors = np.arange(gaussians.state_count), state_shares(self.model)
        for book, shares in zip(self.codebooks, self.shares, strict=True):
            stream = Gaussians(
                gaussians.bounds,
                gaussians.weights,
                means[:, book.columns] / book.units,
                gaussians.variances[:, book.columns] / book.units**2,
            )
            scores = stream.scorer(states, stream.dimensions)(book.codewords)
            likelihoods = np.exp(np.maximum(scores - scores.max(axis=0), -30))
            density = likelihoods * (shares / (priors @ likelihoods))
            found.append(density / density.sum(axis=1, keepdims=True))
        return found


@lru_cache(maxsize=2)  # a sweep enrolls many speakers with one model
def quantise_model(model: AcousticModel, codewords: int, parts: int, seed: int) -> QuantisedModel:
    frames, units = _draw(model, _DRAWS_PER_CODEWORD * max(codewords, 100), seed), units_of(model)
    books = [
        Codebook.train(frames, columns, units[columns], codewords, seed)
        for columns in stream_columns(model, parts)
    ]
    counts = [np.bincount(book.quantise(frames), minlength=len(book)) + 1 for book in books]
    return QuantisedModel(model, tuple(books), tuple(each.astype(np.float32) for each in counts))


def stream_columns(model: AcousticModel, parts: int) -> list[np.ndarray]:
    """The telephone band's three streams, then any other dimensions as streams no wider."""
    lower = model.streams[:, : model.front_end.narrow_dimensions // 3]
    rest = np.arange(lower.size, model.dimensions)
    streams = [*lower, *np.array_split(rest, max(1, math.ceil(len(rest) / lower.shape[1])))]
    pieces = [piece for stream in streams for piece in np.array_split(stream, parts)]
    return [piece for piece in pieces if len(piece)]


def units_of(model: AcousticModel) -> np.ndarray:
    """The standard deviation of a typical Gaussian of speech (dimensions,)."""
    return np.sqrt(model.speech_shares @ model.gaussians.variances).astype(np.float32)


def _draw(model: AcousticModel, count: int, seed: int) -> np.ndarray:
    gaussians, random = model.gaussians, np.random.default_rng(seed)
    shares = gaussians.weights.astype(np.float64) * state_shares(model)[gaussians.states]
    drawn = random.choice(len(shares), count, p=shares / shares.sum())
    noise = random.standard_normal((count, model.dimensions))
    return (gaussians.means[drawn] + noise * np.sqrt(gaussians.variances[drawn])).astype(np.float32)
