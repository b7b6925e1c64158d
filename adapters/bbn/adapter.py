"""The adapter: normalise (section 2.1), map (2.2), and combine the reference speakers (3.2)."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from recognizer.adapters.bbn.adaptation import SpectralMapping
from recognizer.adapters.bbn.codebook import Codebook
from recognizer.adapters.bbn.discrete import DiscreteDensities
from recognizer.adapters.bbn.mapping import Mapper, target_codebook
from recognizer.adapters.bbn.matching import Conditioning, Matcher, target_frames
from recognizer.adapters.bbn.normalisation import Normaliser, Warp
from recognizer.adapters.bbn.quantised_model import QuantisedModel, quantise_model
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.sources import recorded_references, synthetic_references
from recognizer.adapters.bbn.utterance import Utterance, phone_coverage

from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.enrollment import Enrollment
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel

logger = logging.getLogger(__name__)

_HEAVIEST = 1e9  # prior
_WARINESS = 4  # with half of the phones unheard, the priors weigh 2 ** 4 times as much


@dataclass(frozen=True)
class Bbn(Adapter):
    """With the priors at 0, no fuzziness and whole streams, this is the paper's method."""

    normalise: bool = True
    mapping: bool = True
    conditioning: Conditioning = "weighted"

    references: str | None = field(default=None, metadata={"path": True})  # a manifest
    speakers: int = 1
    combine: Literal["best", "averaged", "pooled"] = "pooled"
    prototype: Literal["model", "reference"] = "model"  # whose space everyone is normalised to
    backoff: float = 20.0  # frames that the model's density counts for against recorded ones

    codewords: int = 128  # in each codebook
    parts: int = 2  # into which each stream is cut, with a codebook each
    fuzziness: float = 0.4  # how widely a frame is shared among codewords

    cells: int = 128  # the regions that normalisation shifts apart
    iterations: int = 4  # of normalisation, at most
    shift_prior: float = 3.0  # the priors are in frames

    phone_classes: bool = True
    codebook_prior: float = 5.0
    mapping_prior: float = 1000.0
    class_prior: float = 0.4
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
        require(self.seed >= 0, "seed cannot be negative")
        for name in ("backoff", "shift_prior", "codebook_prior", "mapping_prior", "class_prior"):
            require(0 <= getattr(self, name) <= _HEAVIEST, f"{name} must be from 0 to 1e9")

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        enrollment.alignments(model)  # refuses an enrollment without one usable clip
        speech = [found for clip in enrollment.clips if (found := Utterance.of_clip(model, clip))]
        references = self._references(model, speech)
        normalised = references
        if self.normalise and self.references is not None:
            recordings = tuple(reference.recordings for reference in references)
            normalised = _in_one_space(replace(self, mapping=True), model, recordings)
        adapted = self._wary(model, speech)._adapt(model, enrollment, speech, normalised)
        if not (self.normalise or self.mapping):
            return adapted
        unadapted = replace(self, normalise=False, mapping=False)
        baseline = unadapted._adapt(model, enrollment, speech, references)
        return replace(adapted, baseline=enrollment.log_likelihood(baseline.apply(model)))

    def _references(self, model: AcousticModel, speech: Sequence[Utterance]) -> list[Reference]:
        if self.references is None:
            return synthetic_references(model, self.speakers, self.seed)
        references = recorded_references(model, self.references, self.speakers)
        if self.mapping and not Reference.pooled(references).recorded_pairs(speech):
            logger.warning(
                "%s: its speakers say none of the enrolled words; the model says them instead",
                self.references,
            )
        return references

    def _wary(self, model: AcousticModel, speech: Sequence[Utterance]) -> "Bbn":
        """These settings, with priors that are the heavier the fewer of the phones were heard.

        Phones that fit the target well would otherwise win over those that were not adapted.
        """
        factor = max(phone_coverage(model, speech), 0.01) ** -_WARINESS
        return replace(
            self,
            shift_prior=min(factor * self.shift_prior, _HEAVIEST),
            codebook_prior=min(factor * self.codebook_prior, _HEAVIEST),
            class_prior=min(factor * self.class_prior, _HEAVIEST),
        )

    def _adapt(
        self,
        model: AcousticModel,
        enrollment: Enrollment,
        speech: list[Utterance],
        references: list[Reference],
    ) -> SpectralMapping:
        quantised = quantise_model(model, self.codewords, self.parts, self.seed)
        warp = None
        if self.normalise:
            warp, speech, references = self._normalised(model, speech, references)
        if self.combine == "pooled":
            references = [Reference.pooled(references)]

        books, parameters = quantised.codebooks, 0
        if self.mapping:
            books = tuple(
                target_codebook(book, speech, self.codebook_prior, self.seed) for book in books
            )
            parameters = self._mapping_parameters(model, speech, books)

        def result(densities: Sequence[np.ndarray]) -> SpectralMapping:
            discrete = DiscreteDensities.of(model, books, densities, self.fuzziness)
            return SpectralMapping(warp, discrete, parameters)

        each = (self._densities(quantised, reference, speech, books) for reference in references)
        if self.combine == "best":  # section 3.1.3, but judged on the enrollment
            return max(
                map(result, each), key=lambda one: enrollment.log_likelihood(one.apply(model))
            )
        return result(_average(each))  # section 3.2.1

    def _normalised(
        self, model: AcousticModel, speech: list[Utterance], references: list[Reference]
    ) -> tuple[Warp, list[Utterance], list[Reference]]:
        """The target's warp, and everyone's speech in the prototype's space (section 3.2.2)."""
        normaliser, prototype = self._normaliser(model), self._prototype(references)
        warp = normaliser.warp(prototype.pairs(model, speech))
        speech = [each.moved(warp) for each in speech]

        def moved(reference: Reference) -> Reference:
            if reference is prototype or not reference.voices:  # recordings are there already
                return reference
            said = [pair.reference for pair in reference.pairs(model, speech)]
            return reference.moved(model, normaliser.warp(prototype.pairs(model, said)))

        return warp, speech, [moved(reference) for reference in references]

    def _normaliser(self, model: AcousticModel) -> Normaliser:
        matcher = Matcher.of(model, self.conditioning)
        return Normaliser(model, matcher, self.cells, self.shift_prior, self.iterations, self.seed)

    def _prototype(self, references: Sequence[Reference]) -> Reference:
        return references[0] if self.prototype == "reference" else Reference()

    def _densities(
        self,
        quantised: QuantisedModel,
        reference: Reference,
        speech: Sequence[Utterance],
        books: Sequence[Codebook],
    ) -> list[np.ndarray]:
        """One reference's densities (states, codewords) over the target's codebooks."""
        model = quantised.model
        densities = reference.densities(quantised, self.backoff, self.fuzziness)
        if not self.mapping:
            return densities
        pairs = reference.pairs(model, speech)
        matches, frames = Matcher.of(model, self.conditioning).match(pairs), target_frames(pairs)
        classes = model.tree.origins[:, 0] if self.phone_classes else None
        mapped = []
        for density, theirs, ours in zip(densities, quantised.codebooks, books, strict=True):
            mapper = Mapper(
                theirs, ours, self.fuzziness, self.mapping_prior, classes, self.class_prior
            )
            mapped.append(mapper.transform(density, matches, frames))
        return mapped

    def _mapping_parameters(
        self, model: AcousticModel, speech: Sequence[Utterance], books: Sequence[Codebook]
    ) -> int:
        """The target's codewords, and the entries of the matrices."""
        phones = model.tree.origins[np.concatenate([each.states for each in speech]), 0]
        matrices = 1 + (len(set(phones)) if self.phone_classes else 0)
        return sum(book.codewords.size + matrices * len(book) ** 2 for book in books)


@lru_cache(maxsize=8)  # it does not depend on the target, and a sweep has many
def _in_one_space(
    settings: Bbn, model: AcousticModel, recordings: tuple[tuple[Utterance, ...], ...]
) -> list[Reference]:
    """Recorded speakers, each normalised to the prototype."""
    references = [Reference(own) for own in recordings]
    normaliser, prototype = settings._normaliser(model), settings._prototype(references)
    return [
        each
        if each is prototype
        else each.moved(model, normaliser.warp(prototype.pairs(model, each.recordings)))
        for each in references
    ]


def _average(models: Iterator[list[np.ndarray]]) -> list[np.ndarray]:
    """Stream by stream, and one model at a time: a hundred would not all fit in memory."""
    totals, count = next(models), 1
    for densities in models:
        totals, count = list(map(np.add, totals, densities)), count + 1
    return [total / count for total in totals]
