"""One speaker's rendition of one word, recorded or generated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.plugin import SILENCE, AcousticModel, SpokenWord, Word

_MARGIN = 8  # frames of silence kept at each end: more would make the room outweigh the voice


@dataclass(frozen=True, eq=False)
class Rendition:
    word: Word
    frames: np.ndarray  # (frames, dimensions): observations
    states: np.ndarray  # (frames,): the tied state of each
    trusted: int  # how many of the dimensions hold speech: fewer in a narrowband clip
    generated: bool = False  # from a model's means, and not recorded

    @classmethod
    def of_clip(cls, model: AcousticModel, clip: SpokenWord) -> "Rendition | None":
        """Labelled by the model, as at the end of section 2.2. None if too short for its word."""
        alignment = clip.alignment(model)
        if alignment is None:
            return None
        speech = np.flatnonzero(alignment.path != SILENCE)
        kept = slice(max(speech[0] - _MARGIN, 0), speech[-1] + 1 + _MARGIN)
        trusted = model.narrow_dimensions if clip.narrowband else model.dimensions
        return cls(clip.word, alignment.observations[kept], alignment.path[kept], trusted)

    def moved(self, feature_map: Callable[[np.ndarray], np.ndarray]) -> "Rendition":
        return replace(self, frames=feature_map(self.frames))


def phone_coverage(model: AcousticModel, speech: Sequence[Rendition]) -> float:
    """The share of the model's training speech whose phones these utterances have."""
    phones = model.tree.origins[:, 0]
    heard = np.isin(phones, phones[np.concatenate([each.states for each in speech])])
    return float(model.speech_shares[heard[model.gaussians.states]].sum())
