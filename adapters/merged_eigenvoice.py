"""Eigenvoice adaptation in a space merged from others, without their speakers' models.

Choi and Oh (2005), "Rapid speaker adaptation for continuous speech recognition using merging
eigenvoices". The merge itself (equations 7 to 16) is `merge` in hmm/speaker_space.py, which
training and `isoword voices merge` also use.
"""

import logging
from dataclasses import dataclass, field
from functools import reduce

from recognizer.adapters.eigenvoice import Origin, locate, with_room

from recognizer.plugin import (
    AcousticModel,
    Adaptation,
    AdapterWithPrior,
    Enrollment,
    NoSpeakerSpaceError,
    SpeakerSpace,
    find_space,
    merge,
    require,
)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class MergedEigenvoice(AdapterWithPrior):
    voices: int = 20  # the paper's s
    prior: float = 0.0
    origin: Origin = "average"
    # Files, or "bundled". With none, the model's own merge of two halves of its speakers.
    spaces: tuple[str, ...] = field(default=(), metadata={"path": True})
    voices_of_each: int | None = None  # the paper's p and q; by default, all
    room: bool = False  # also shift the silence model

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.voices >= 1, "voices must be at least 1")
        require(self.prior >= 0, "prior cannot be negative")
        require(
            self.voices_of_each is None or self.voices_of_each >= 1, "voices_of_each is under 1"
        )
        if self.voices_of_each is not None and not self.spaces:
            logger.warning(
                "voices_of_each is ignored without `spaces`: the model's merge is stored"
            )

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        space = self._merged(model).leading(self.voices, model.dimensions)
        point = locate(space, model, enrollment, self.prior * self.prior_factor(model), self.origin)
        return with_room(point, model, enrollment) if self.room else point

    def _merged(self, model: AcousticModel) -> SpeakerSpace:
        if not self.spaces:
            if model.merged_space is None:
                raise NoSpeakerSpaceError(
                    f"{model.name} has no speaker space; make some with `isoword voices build`"
                )
            return model.merged_space
        spaces = [find_space(model, name).leading(self.voices_of_each) for name in self.spaces]
        return reduce(merge, spaces)
