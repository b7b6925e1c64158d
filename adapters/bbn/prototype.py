"""Normalising everyone to one *prototype* (section 3.2.2): the model's voice, or a reference."""

from collections.abc import Sequence
from functools import lru_cache

from recognizer.adapters.bbn.matching import Matcher
from recognizer.adapters.bbn.normalisation import Normaliser, Warp
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.rendition import Rendition, phone_coverage
from recognizer.adapters.bbn.settings import Settings

from recognizer.plugin import AcousticModel

_NORMALISATION_SETTINGS = (
    "prototype",
    "conditioning",
    "cells",
    "shift_prior",
    "iterations",
    "seed",
)


def normalise_target(
    settings: Settings,
    model: AcousticModel,
    speech: Sequence[Rendition],
    references: Sequence[Reference],
) -> Warp:
    """The map that lays this speech over the prototype's renditions of the same words."""
    prototype = references[0] if settings.prototype == "reference" else Reference()
    matcher = Matcher.of(model, settings.conditioning)
    normaliser = Normaliser(
        model, matcher, settings.cells, settings.shift_prior, settings.iterations, settings.seed
    )
    return normaliser.warp(prototype.pairs(model, speech))


def normalise_references(
    settings: Settings,
    model: AcousticModel,
    speech: Sequence[Rendition],
    references: tuple[Reference, ...],
) -> tuple[Reference, ...]:
    """A recorded reference is normalised on all it says, a synthetic one on the target's words."""
    if settings.references is not None:
        # Without the mapping's settings, so that configs which differ in those share the work.
        own = {name: getattr(settings, name) for name in _NORMALISATION_SETTINGS}
        return _recorded(type(settings)(**own), model, references)
    if len(references) == 1:
        return references  # the model's own voice
    said = [[pair.reference for pair in each.pairs(model, speech)] for each in references]
    return _moved(settings.wary(phone_coverage(model, speech)), model, references, said)


@lru_cache(maxsize=8)  # it does not depend on the target, and a sweep has many
def _recorded(
    settings: Settings, model: AcousticModel, references: tuple[Reference, ...]
) -> tuple[Reference, ...]:
    return _moved(settings, model, references, [each.recordings for each in references])


def _moved(
    settings: Settings,
    model: AcousticModel,
    references: tuple[Reference, ...],
    said: Sequence[Sequence[Rendition]],
) -> tuple[Reference, ...]:
    first = int(settings.prototype == "reference")  # the prototype stays where it is
    return references[:first] + tuple(
        each.moved(model, normalise_target(settings, model, own, references))
        for each, own in zip(references[first:], said[first:], strict=True)
    )
