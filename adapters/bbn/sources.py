"""Where reference speakers come from: a manifest of recordings, or the model's speaker space."""

import logging
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.rendition import Rendition
from recognizer.adapters.bbn.settings import Settings

from recognizer.plugin import (
    AcousticModel,
    ConfigError,
    EnrollmentError,
    SpokenWord,
    find_space,
    read_speakers,
)

logger = logging.getLogger(__name__)


def choose_references(
    settings: Settings, model: AcousticModel, speech: Sequence[Rendition]
) -> tuple[Reference, ...]:
    """`model` must be unadapted: what suits the target's features would distort anyone else's."""
    manifest, count = settings.references, settings.speakers
    if manifest is None:
        return _synthetic(model, count, settings.seed)
    speakers = read_speakers(manifest, model, most=count)
    if len(speakers) < count:
        raise ConfigError(f"{manifest}: speakers is {count}, but it lists only {len(speakers)}")
    references = _recorded(model, tuple(each.clips for each in speakers.values()))
    for name, reference in zip(speakers, references, strict=True):
        if not reference.recordings:
            who = name or "the speaker"
            raise EnrollmentError(f"{manifest}: no recording of {who} is long enough for its word")
    if settings.mapping and not Reference.pooled(references).recorded_pairs(speech):
        logger.warning(
            "%s: its speakers say none of the enrolled words; the model says them instead", manifest
        )
    return references


def _synthetic(model: AcousticModel, count: int, seed: int) -> tuple[Reference, ...]:
    """One is the model's own voice. Several are drawn from its speaker space."""
    if count == 1:
        return (Reference(),)
    space = find_space(model).leading(None, model.dimensions)
    points = space.spreads * np.random.default_rng(seed).standard_normal((count, len(space.voices)))
    return tuple(Reference(voices=(space.shifts(point).astype(np.float32),)) for point in points)


@lru_cache(maxsize=4)  # a sweep enrolls many speakers against the same recordings
def _recorded(
    model: AcousticModel, speakers: tuple[tuple[SpokenWord, ...], ...]
) -> tuple[Reference, ...]:
    return tuple(
        Reference(tuple(found for clip in clips if (found := _utterance(model, clip))))
        for clips in speakers
    )


def _utterance(model: AcousticModel, clip: SpokenWord) -> Rendition | None:
    utterance = Rendition.of_clip(model, clip)
    if utterance is None:
        logger.warning("left out the reference %s: it is too short for its word", clip.name)
    return utterance
