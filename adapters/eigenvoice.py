"""Eigenvoice adaptation: a new speaker is a point in the space of the training speakers.

Kuhn, Junqua, Nguyen and Niedzielski (2000), "Rapid speaker adaptation in eigenvoice space".
Equation 1 of Choi and Oh (2005) states it: supervector = e(0) + w(1) e(1) + ... + w(p) e(p).
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from recognizer.plugin import (
    SILENCE,
    AcousticModel,
    Adaptation,
    AdapterWithPrior,
    Enrollment,
    MeanShifts,
    SpeakerPoint,
    SpeakerSpace,
    StateEvidence,
    Steps,
    find_space,
    require,
    solve,
    tied_shifts,
)

# Where the weights count from: the average of the space's speakers, as in the papers, or the model
# itself, which has also heard the speakers that had too little speech to be in the space.
Origin = Literal["average", "model"]
_ROOM_PRIOR = 100.0  # frames


@dataclass(frozen=True)
class Eigenvoice(AdapterWithPrior):
    voices: int = 20  # at most
    prior: float = 0.0  # 1 trusts the training speakers' spread; 0 is the paper's estimate
    origin: Origin = "average"
    space: str = field(default="bundled", metadata={"path": True})
    room: bool = False  # also shift the silence model

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.voices >= 1, "voices must be at least 1")
        require(self.prior >= 0, "prior cannot be negative")

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        space = find_space(model, self.space).leading(self.voices, model.dimensions)
        point = locate(space, model, enrollment, self.prior * self.prior_factor(model), self.origin)
        return with_room(point, model, enrollment) if self.room else point


def locate(
    space: SpeakerSpace, model: AcousticModel, enrollment: Enrollment, prior: float, origin: Origin
) -> SpeakerPoint:
    """Maximum-likelihood eigen-decomposition: the weights under which the speech is likeliest."""
    if origin == "model":
        space = replace(space, mean=0 * space.mean)
    evidence = StateEvidence.of(model, enrollment.statistics(model)).after(space.units * space.mean)
    voices = space.units * space.voices[:, evidence.states]
    gram, target = evidence.normal_equations(voices)
    # The voices are orthonormal, so an average frame tells about the same of each.
    typical = np.eye(len(voices)) / len(space.mean)
    weights = solve(gram + np.diag(prior / space.spreads**2), target, typical)
    return SpeakerPoint(weights, space.shifts(weights).astype(np.float16))


def with_room(point: SpeakerPoint, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
    """Silence moves too, or speech that has moved toward the room's noise would take its frames."""
    gaussians, (silent,) = model.gaussians, (~model.is_speech).nonzero()
    shifts = tied_shifts(gaussians, enrollment.statistics(model), gaussians.states, _ROOM_PRIOR)
    return Steps((point, MeanShifts(silent, 0 * silent, shifts[[SILENCE]].astype(np.float32))))
