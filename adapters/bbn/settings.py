"""The adapter's settings. Priors count in frames, of which a word has about 50."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

from recognizer.adapters.bbn.matching import Conditioning

from recognizer.plugin import Adapter, require

_HEAVIEST = 1e9  # prior
_WARINESS = 4  # with half of the phones unheard, the priors weigh 2 ** 4 times as much


@dataclass(frozen=True)
class Settings(Adapter):
    """The paper's method has codewords 256, parts 1, fuzziness 0, the reference as its prototype,
    no phone classes, and all priors at 0. It then needs two frames for each codeword and cell.
    """

    normalise: bool = True
    mapping: bool = True
    conditioning: Conditioning = "weighted"  # of table 1; each includes those before it

    # A manifest, whose `speakers` with the most recordings are used. Without one, the model says
    # the words: in its own voice, or in several from its speaker space. Those keep its variances,
    # so they are broader than real speakers.
    references: str | None = field(default=None, metadata={"path": True})
    speakers: int = 1
    combine: Literal["best", "averaged", "pooled"] = "pooled"
    prototype: Literal["model", "reference"] = "model"  # whose space everyone is normalised to
    backoff: float = 20.0  # frames that the model's density counts for against recorded ones

    codewords: int = 128  # in each codebook
    parts: int = 2  # into which each stream is cut, with a codebook each
    # How widely a frame is shared among codewords: a variance, relative to a typical Gaussian's.
    fuzziness: float = 0.4

    cells: int = 128  # the regions that normalisation shifts apart
    iterations: int = 4  # of normalisation, at most
    shift_prior: float = 3.0  # holds each cell's shift near its neighbours', and all near zero

    phone_classes: bool = True  # a matrix for each phone that was heard
    codebook_prior: float = 5.0  # holds the target's codewords near the reference's
    # Holds the shared matrix at "each codeword goes to its nearest". At this weight it hardly
    # moves, and the phones' matrices do the mapping. Without those, try 10.
    mapping_prior: float = 1000.0
    class_prior: float = 0.4  # holds a phone's matrix at the shared one
    share: float = 1.0  # of the discrete densities in a score; the Gaussians keep the rest
    coarseness: int = 1  # the step of the stored log densities, in sixteenths of a nat
    stream_coarseness: int = 0  # added for each further stream, whose densities are stored too
    seed: int = 0

    def __post_init__(self) -> None:
        require(1 <= self.speakers <= 100, "speakers must be from 1 to 100")
        require(2 <= self.codewords <= 1024, "codewords must be from 2 to 1024")
        require(1 <= self.cells <= 1024, "cells must be from 1 to 1024")
        require(1 <= self.parts <= 16, "parts must be from 1 to 16")
        require(1 <= self.iterations <= 100, "iterations must be from 1 to 100")
        require(
            self.fuzziness == 0 or 0.01 <= self.fuzziness <= 10,
            "fuzziness must be 0, or from 0.01 to 10",
        )
        require(0 < self.share <= 1, "share must be above 0 and at most 1")
        require(1 <= self.coarseness <= 32, "coarseness must be from 1 to 32")
        require(0 <= self.stream_coarseness <= 16, "stream_coarseness must be from 0 to 16")
        require(self.seed >= 0, "seed cannot be negative")
        for name in ("backoff", "shift_prior", "codebook_prior", "mapping_prior", "class_prior"):
            require(0 <= getattr(self, name) <= _HEAVIEST, f"{name} must be from 0 to 1e9")

    def baseline(self) -> Self:
        """These settings, with neither transformation: the paper's cross-speaker condition."""
        return replace(self, normalise=False, mapping=False)

    def wary(self, phone_coverage: float) -> Self:
        """These settings, with priors that are the heavier the fewer of the phones were heard.

        Phones that fit the target well would otherwise win over those that were not adapted.
        """
        factor = max(phone_coverage, 0.01) ** -_WARINESS
        return replace(
            self,
            shift_prior=min(factor * self.shift_prior, _HEAVIEST),
            codebook_prior=min(factor * self.codebook_prior, _HEAVIEST),
            class_prior=min(factor * self.class_prior, _HEAVIEST),
            share=1.0 if self.share == 1 else self.share * phone_coverage**2,
        )
