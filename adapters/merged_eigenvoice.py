"""Eigenvoice adaptation in a space merged from others, without their speakers' models.

Choi and Oh (2005), "Rapid speaker adaptation for continuous speech recognition using merging
eigenvoices". The merge itself (equations 7 to 16) is `recognizer.hmm.speaker_space.merge`, which
training and `isoword voices merge` also use.
"""

from dataclasses import dataclass, field
from functools import reduce

from recognizer.adapters.eigenvoice import locate

from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.enrollment import Enrollment
from recognizer.adaptation.spaces import Origin, find_space, required
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.speaker_space import SpeakerSpace, merge


@dataclass(frozen=True)
class MergedEigenvoice(Adapter):
    voices: int = 20  # the paper's s
    prior: float = 0.0
    origin: Origin = "average"
    # Files, or "bundled". With none, the model's own merge of two halves of its speakers.
    spaces: tuple[str, ...] = field(default=(), metadata={"path": True})
    voices_of_each: int | None = None  # the paper's p and q; by default, all

    def __post_init__(self) -> None:
        require(self.voices >= 1, "voices must be at least 1")
        require(self.prior >= 0, "prior cannot be negative")
        require(
            self.voices_of_each is None or self.voices_of_each >= 1, "voices_of_each is under 1"
        )

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        space = self._merged(model).leading(self.voices, model.dimensions)
        return locate(space, model, enrollment, self.prior, self.origin)

    def _merged(self, model: AcousticModel) -> SpeakerSpace:
        if not self.spaces:
            return required(model.merged_space, model)
        spaces = [find_space(model, name).leading(self.voices_of_each) for name in self.spaces]
        return reduce(merge, spaces)
