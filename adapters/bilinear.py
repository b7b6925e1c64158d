"""Bilinear adaptation: a mean is the speaker's *style* matrix times the sound's *content* vector.

Song, Jeong and Kim (2009), "A new method for speaker adaptation using bilinear model". The adapter
is the paper's section 3, and the functions under it are sections 2.3 and 3 in their order. A
content class is a tied state, and means count in the space's units.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np
from recognizer.adapters.eigenvoice import with_room

from recognizer.plugin import (
    SILENCE,
    AcousticModel,
    Adaptation,
    AdapterWithPrior,
    Enrollment,
    SpeakerPoint,
    SpeakerSpace,
    StateEvidence,
    caution,
    find_space,
    principal_axes,
    require,
    solve,
    weighted_scatter,
)

_MOST_BASIS_VECTORS = 64
_FRAMES_FOR_A_BASIS_VECTOR = 15  # when the amount of enrollment chooses their number
_ALTERNATIONS = 3  # with no test of convergence, since they start from the close asymmetric basis


@dataclass(frozen=True)
class Bilinear(AdapterWithPrior):
    basis: int | Literal["auto"] = "auto"  # the paper's J
    symmetric: bool = False
    styles: int = 20  # the paper's I, for the symmetric model
    estimate: Literal["least-squares", "em"] = "least-squares"
    # As printed, J = 1 would put all means on one line. The paper's table 1 holds only if the
    # average model is taken out before the decomposition, and put back after.
    center: bool = True
    prior: float = 0.0  # 1 trusts the training speakers' spread; 0 is the paper's estimate
    enough_frames: float = 0.0  # with fewer, the prior grows in proportion
    origin: Literal["average", "model"] = "average"
    space: str = field(default="bundled", metadata={"path": True})
    room: bool = False  # also shift the silence model

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.basis == "auto" or 1 <= int(self.basis) <= _MOST_BASIS_VECTORS,
            f"basis must be auto, or from 1 to {_MOST_BASIS_VECTORS}",
        )
        require(self.styles >= 1, "styles must be at least 1")
        require(self.prior >= 0, "prior cannot be negative")

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        # Equations 14 and 10: the training speakers' means, and their content basis B.
        space = find_space(model, self.space)
        units = space.units[: model.dimensions]
        if self.center:
            start = units * space.mean[:, : len(units)] * (self.origin == "average")
            speakers, content = centred_decomposition(space, len(units))
        else:
            start = -_speech_means(model)  # so the style must account for the whole of each mean
            speakers = observation_matrix(space.leading(None, len(units)), -start)
            content = content_basis(speakers)

        # Equation 16: what the new speaker's frames say of each content class. Least squares
        # ignores the Gaussians' variances, and EM weighs by them.
        evidence = StateEvidence.of(model, enrollment.statistics(model)).after(start)
        if self.estimate == "least-squares":
            evidence = evidence.unweighted(1 / units**2)
        frames = evidence.frames.sum()
        size = frames // _FRAMES_FOR_A_BASIS_VECTOR if self.basis == "auto" else self.basis
        content = content[: max(1, int(size))]
        prior = self.prior * self.prior_factor(model) * caution(self.enough_frames, frames)

        if self.symmetric:
            mappings, content = symmetric_model(speakers, content, self.styles)
            weights = style_vector(mappings, content, units, evidence, prior)
            style = np.tensordot(weights, mappings, 1)  # equation 3
        else:
            weights = style = style_matrix(speakers, content, units, evidence, prior)

        shifts = start + units * (style @ content).T  # equation 15
        shifts[SILENCE] = 0
        point = SpeakerPoint(weights, shifts.astype(np.float16))
        return with_room(point, model, enrollment) if self.room else point


def observation_matrix(space: SpeakerSpace, means: np.ndarray | None = None) -> np.ndarray:
    """M of equations 9 and 14, as (styles, dimensions, states).

    Only its scatter matters, and the voices scaled by their spreads have the speakers' scatter.
    Given the model's means (states, dimensions) it is uncentred: the average is one style more.
    """
    styles = space.spreads[:, None, None].astype(np.float32) * space.voices
    if means is not None:
        styles = np.concatenate([[space.mean + means / space.units], styles], dtype=np.float32)
    return np.ascontiguousarray(styles.transpose(0, 2, 1))


def content_basis(speakers: np.ndarray) -> np.ndarray:
    """Section 2.3.1: B (J, states), the leading right singular vectors of M."""
    shape = (_MOST_BASIS_VECTORS + 16, speakers.shape[-1])  # spare vectors speed the iteration
    content = np.random.default_rng(0).standard_normal(shape, np.float32)
    for _ in range(5):
        content = _towards_content(speakers, content)
    return content[:_MOST_BASIS_VECTORS]


@lru_cache(maxsize=2)  # it does not depend on the new speaker, and a sweep has many
def centred_decomposition(space: SpeakerSpace, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """M and B, of the speakers' differences from their average."""
    speakers = observation_matrix(space.leading(None, dimensions))
    return speakers, content_basis(speakers)


def symmetric_model(
    speakers: np.ndarray, content: np.ndarray, styles: int
) -> tuple[np.ndarray, np.ndarray]:
    """Section 2.3.2: W (I, dimensions, J) and B (J, states), starting from the asymmetric B."""
    for _ in range(_ALTERNATIONS):  # step 4
        by_style = (speakers @ content.T).reshape(len(speakers), -1)
        basis_styles = np.linalg.svd(by_style, full_matrices=False)[0][:, :styles]  # step 2
        blended = np.tensordot(basis_styles.T, speakers, 1)
        content = _towards_content(blended, content)  # step 3
    return blended @ content.T, content  # step 5


def style_matrix(
    speakers: np.ndarray,
    content: np.ndarray,
    units: np.ndarray,
    evidence: StateEvidence,
    prior: float,
) -> np.ndarray:
    """Equation 18: the new speaker's A (dimensions, J), one row at a time."""
    seen = content.T[evidence.states].astype(np.float64)
    grams = weighted_scatter(seen, evidence.weight * units**2)
    targets = (evidence.pull * units).T @ seen
    # The prior on each entry of A is its variance among the training speakers.
    variances = np.square(speakers @ content.T).sum(axis=0) + 1e-12
    typical = np.eye(len(content)) / content.shape[1]
    return np.array(
        [
            solve(gram + np.diag(prior / variance), target, typical)
            for gram, target, variance in zip(grams, targets, variances, strict=True)
        ]
    )


def style_vector(
    mappings: np.ndarray,
    content: np.ndarray,
    units: np.ndarray,
    evidence: StateEvidence,
    prior: float,
) -> np.ndarray:
    """The same for the symmetric model: the new speaker's a (I,), which minimises equation 13."""
    voices = units * (mappings @ content[:, evidence.states]).transpose(0, 2, 1)
    gram, target = evidence.normal_equations(voices)
    flat = mappings.reshape(len(mappings), -1).astype(np.float64)
    # W carries the speakers' spread, so each entry of a has a variance of 1 among them.
    return solve(gram + prior * np.eye(len(gram)), target, flat @ flat.T / content.shape[1])


def _towards_content(speakers: np.ndarray, content: np.ndarray) -> np.ndarray:
    """One step of subspace iteration, which costs far less than a whole SVD."""
    rows = speakers.reshape(-1, speakers.shape[-1])
    return principal_axes(principal_axes(content @ rows.T)[1] @ rows)[1]


def _speech_means(model: AcousticModel) -> np.ndarray:
    """Each tied state's mean (states, dimensions), with silence left out as zero."""
    means = model.gaussians.collapsed().means
    means[SILENCE] = 0
    return means
