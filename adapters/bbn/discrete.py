"""Discrete-density HMMs (section 2.2): each state has a probability for each codeword.

Each stream has a codebook of its own, and the streams count as independent.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from recognizer.adapters.bbn.codebook import Codebook

from recognizer.plugin import AcousticModel, Adaptation, Scorer

# Densities are kept as one byte each: 256 levels of log(P(codeword | state) / P(codeword)).
# The lowest is their floor, without which one stray frame would rule a word out.
_LOG_RATIOS = np.linspace(-9, 7, 256, dtype=np.float32)
_SCALE = 1.5  # makes the differences between word scores about as large as Gaussian ones


@dataclass(frozen=True, eq=False)
class DiscreteDensities(Adaptation):
    """Each tuple has one entry for each stream.

    Scores are relative to a codeword's probability over all states. That changes no decision, and
    lets scores over different codebooks be compared.
    """

    columns: tuple[np.ndarray, ...]  # these three are the fields of the codebooks
    units: tuple[np.ndarray, ...]
    codewords: tuple[np.ndarray, ...]
    levels: tuple[np.ndarray, ...]  # (states, codewords) bytes
    fuzziness: float

    @classmethod
    def of(
        cls,
        model: AcousticModel,
        codebooks: Sequence[Codebook],
        densities: Sequence[np.ndarray],
        fuzziness: float,
        coarseness: int = 1,
    ) -> "DiscreteDensities":
        """From each stream's P(codeword | state), as (states, codewords).

        Only one level in `coarseness` is used, so that the file compresses.
        """
        lowest, step, levels = _LOG_RATIOS[0], _LOG_RATIOS[1] - _LOG_RATIOS[0], []
        for density in densities:
            ratios = density / np.maximum(state_shares(model) @ density, 1e-20)
            steps = (np.log(ratios + np.exp(lowest)) - lowest) / step
            levels.append((coarseness * np.rint(steps / coarseness)).clip(0, 255).astype(np.uint8))
        return cls(
            tuple(book.columns for book in codebooks),
            tuple(book.units for book in codebooks),
            tuple(book.codewords for book in codebooks),
            tuple(levels),
            fuzziness,
        )

    @property
    def codebooks(self) -> list[Codebook]:
        return list(map(Codebook, self.columns, self.units, self.codewords))

    def scorer(self, states: np.ndarray, dimensions: int) -> Scorer:
        streams = [
            (book, np.exp(_LOG_RATIOS)[levels[states]])
            for book, levels in zip(self.codebooks, self.levels, strict=True)
            if book.columns.max() < dimensions
        ]

        def score(observations: np.ndarray) -> np.ndarray:
            total = np.zeros((len(states), len(observations)), np.float32)
            for book, ratios in streams:
                total += np.log(ratios @ book.memberships(observations, self.fuzziness).T)
            return _SCALE * total

        return score

    def apply(self, model: AcousticModel) -> AcousticModel:
        return replace(model, other_densities=self)

    @property
    def parameter_count(self) -> int:
        """None: they follow from the reference's densities and the mapping."""
        return 0


def state_shares(model: AcousticModel) -> np.ndarray:
    """Each tied state's share of the training speech (states,)."""
    return ((model.occupancy + 1) / (model.occupancy + 1).sum()).astype(np.float32)
