"""No adaptation: the baseline."""

from dataclasses import dataclass

from recognizer.adaptation.adaptations import Steps
from recognizer.adaptation.adapter import Adaptation, Adapter
from recognizer.adaptation.enrollment import Enrollment
from recognizer.hmm.model import AcousticModel


@dataclass(frozen=True)
class NoAdaptation(Adapter):
    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        return Steps()
