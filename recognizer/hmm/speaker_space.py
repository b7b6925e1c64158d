"""Speaker spaces: the principal ways in which speakers' models differ.

A speaker's *supervector* holds, for each tied state, how far their means lie from the model's.
All the Gaussians of a state move together, which keeps a space small.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

_NEGLIGIBLE_VARIANCE = 1e-10  # relative to the largest


@dataclass(frozen=True, eq=False)
class SpeakerSpace:
    mean: np.ndarray  # (states, dimensions): the average supervector
    voices: np.ndarray  # (voices, states, dimensions): orthonormal, the most important first
    spreads: np.ndarray  # (voices,): the speakers' standard deviation along each voice
    units: np.ndarray  # (dimensions,): supervectors count in these, so dimensions weigh alike
    speakers: int

    @classmethod
    def of_supervectors(
        cls, supervectors: np.ndarray, units: np.ndarray, voices: int | None = None
    ) -> "SpeakerSpace":
        """Principal component analysis of supervectors (speakers, states, dimensions)."""
        mean = supervectors.mean(axis=0)
        lengths, axes = principal_axes((supervectors - mean).reshape(len(supervectors), -1), voices)
        spreads = lengths / np.sqrt(len(supervectors))
        return cls(mean, axes.reshape(-1, *mean.shape), spreads, units, len(supervectors))

    def leading(self, voices: int | None, dimensions: int | None = None) -> "SpeakerSpace":
        """The first voices, in the first dimensions."""
        return replace(
            self,
            mean=self.mean[:, :dimensions],
            voices=self.voices[:voices, :, :dimensions],
            spreads=self.spreads[:voices],
            units=self.units[:dimensions],
        )

    def shifts(self, weights: np.ndarray) -> np.ndarray:
        """How the means move (states, dimensions) for the speaker at weights (voices,)."""
        offset = np.einsum("k,ksd->sd", weights.astype(self.voices.dtype), self.voices)
        return self.units * (self.mean + offset)


class _UnpackedOnFirstUse:
    """A model's file gives its voices as a function, since recognition never needs them."""

    def __set__(self, space: SpeakerSpace, voices: np.ndarray | Callable[[], np.ndarray]) -> None:
        vars(space)["voices"] = voices

    def __get__(self, space: SpeakerSpace | None, owner: type) -> Any:
        if space is None:
            return self
        if callable(voices := vars(space)["voices"]):
            voices = vars(space)["voices"] = voices()
        return voices


SpeakerSpace.voices = _UnpackedOnFirstUse()  # type: ignore[assignment, misc, unused-ignore]


def principal_axes(rows: np.ndarray, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The singular values (k,) and right singular vectors (k, n) of a few long rows (r, n).

    They come from the r-by-r Gram matrix: nothing n-by-n is ever formed.
    """
    gram = np.zeros((len(rows), len(rows)))
    for start in range(0, rows.shape[1], 8192):
        block = rows[:, start : start + 8192].astype(np.float64)
        gram += block @ block.T
    variances, mixing = np.linalg.eigh(gram)
    keep = np.flatnonzero(variances > _NEGLIGIBLE_VARIANCE * variances.max(initial=0))[::-1][:most]
    lengths = np.sqrt(variances[keep])
    return lengths, (mixing[:, keep] / lengths).T.astype(rows.dtype) @ rows


def merge(first: SpeakerSpace, second: SpeakerSpace, voices: int | None = None) -> SpeakerSpace:
    """The space of both groups of speakers, without their supervectors.

    Choi and Oh (2005), "Rapid speaker adaptation for continuous speech recognition using merging
    eigenvoices", section 3.1. With nothing truncated it equals the analysis of the pooled speakers.
    """
    speakers = first.speakers + second.speakers
    size = first.mean.size
    # Stored voices are rounded, and the projections below need a basis that is orthonormal.
    spreads, kept = principal_axes(first.spreads[:, None] * first.voices.reshape(-1, size))
    added = second.voices.reshape(-1, size)
    between = (first.mean - second.mean).reshape(1, size)

    # Equations 8 to 14: extend the first basis by what it misses of the second, and of the means.
    newcomers = np.vstack([added, between / max(float(np.linalg.norm(between)), 1e-30)])
    lengths, residual_axes = principal_axes(newcomers - (newcomers @ kept.T) @ kept)
    basis = np.vstack([kept, residual_axes[lengths > 1e-5]])

    # Equations 15 and 16, in that basis. As printed they drop each group's own mean; the scatter
    # of the two means about the pooled one is the last row here.
    of_first = np.sqrt(first.speakers) * spreads[:, None] * np.eye(len(kept), len(basis))
    of_second = np.sqrt(second.speakers) * second.spreads[:, None] * (added @ basis.T)
    of_means = np.sqrt(first.speakers * second.speakers / speakers) * (between @ basis.T)
    lengths, rotation = principal_axes(np.vstack([of_first, of_second, of_means]), voices)
    axes = (rotation @ basis).astype(first.voices.dtype)  # equation 7
    mean = (first.speakers * first.mean + second.speakers * second.mean) / speakers
    spreads = lengths / np.sqrt(speakers)
    return SpeakerSpace(mean, axes.reshape(-1, *mean.shape), spreads, first.units, speakers)
