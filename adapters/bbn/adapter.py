"""The method, in the paper's order: normalise (section 2.1), map (2.2), combine (3.1.3 and 3.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from recognizer.adapters.bbn.adaptation import SpectralMapping
from recognizer.adapters.bbn.codebook import Codebook
from recognizer.adapters.bbn.discrete import DiscreteDensities
from recognizer.adapters.bbn.mapping import Mapper, mapping_parameters, target_codebook
from recognizer.adapters.bbn.matching import Matcher, target_frames
from recognizer.adapters.bbn.prototype import normalise_references, normalise_target
from recognizer.adapters.bbn.quantised_model import QuantisedModel, quantise_model
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.rendition import Rendition, phone_coverage
from recognizer.adapters.bbn.settings import Settings
from recognizer.adapters.bbn.sources import choose_references

from recognizer.plugin import AcousticModel, Enrollment


@dataclass(frozen=True)
class Bbn(Settings):
    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> SpectralMapping:
        # The *target* is the speaker who enrolls. The *references* say the same words.
        enrollment.alignments(model)  # refuses an enrollment without one usable clip
        speech = [found for clip in enrollment.clips if (found := Rendition.of_clip(model, clip))]
        references = choose_references(self, enrollment.unadapted(model), speech)
        adapted = self._transformed(model, enrollment, speech, references)
        if not (self.normalise or self.mapping):
            return adapted
        # Discrete likelihoods compare only with each other, so the gain is over this baseline.
        baseline = self.baseline()._transformed(model, enrollment, speech, references)
        return replace(adapted, baseline=enrollment.log_likelihood(baseline.apply(model)))

    def _transformed(
        self,
        model: AcousticModel,
        enrollment: Enrollment,
        speech: list[Rendition],
        references: tuple[Reference, ...],
    ) -> SpectralMapping:
        wary = self.wary(phone_coverage(model, speech))

        # Section 2.1: lay everyone's features over those of one prototype.
        warp = None
        if self.normalise:
            warp = normalise_target(wary, model, speech, references)
            speech = [each.moved(warp) for each in speech]
            references = normalise_references(self, model, speech, references)

        # Section 3.2.2: pooled speech trains one model, as if it were one speaker's.
        if self.combine == "pooled":
            references = (Reference.pooled(references),)

        # Section 2.2, step 1: codebooks for the references, and for the target.
        quantised = quantise_model(model, self.codewords, self.parts, self.seed)
        books, parameters = quantised.codebooks, 0
        if self.mapping:
            books = tuple(
                target_codebook(book, speech, wary.codebook_prior, self.seed) for book in books
            )
            parameters = mapping_parameters(model, speech, books, self.phone_classes)

        # Steps 2 to 6: each reference's densities, over the target's codebooks.
        each = (wary._densities(reference, quantised, speech, books) for reference in references)

        def result(densities: Sequence[np.ndarray]) -> SpectralMapping:
            further = len((model.whole or model).feature_streams) - 1
            step = self.coarseness + self.stream_coarseness * further
            discrete = DiscreteDensities.of(model, books, densities, self.fuzziness, step)
            return SpectralMapping(warp, discrete, parameters, share=wary.share)

        # Section 3.1.3 takes the best of those (judged here on the enrollment); 3.2.1 averages.
        if self.combine == "best":
            return max(
                map(result, each), key=lambda one: enrollment.log_likelihood(one.apply(model))
            )
        return result(_average(each))

    def _densities(
        self,
        reference: Reference,
        quantised: QuantisedModel,
        speech: Sequence[Rendition],
        books: Sequence[Codebook],
    ) -> list[np.ndarray]:
        """P(target's codeword | state) for each stream, as (states, codewords)."""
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


def _average(models: Iterator[list[np.ndarray]]) -> list[np.ndarray]:
    """Stream by stream, and one model at a time: a hundred would not all fit in memory."""
    totals, count = next(models), 1
    for densities in models:
        totals, count = list(map(np.add, totals, densities)), count + 1
    return [total / count for total in totals]
