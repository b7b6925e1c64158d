"""What recognition answers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.audio.clip import Segment
from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE, run_bounds
from recognizer.hmm.topology import Topology


@dataclass(frozen=True)
class Alternative:
    word: str
    confidence: float


@dataclass(frozen=True)
class Phone:
    phone: str
    start: float
    end: float


@dataclass(frozen=True)
class Result:
    """What a clip says. Times are in seconds.

    `word` is None when the clip is none of the words. The other fields then still describe the
    likeliest word, which always comes first among the `alternatives`. With sentence templates,
    `word` is the whole sentence, and `intent` and `slots` say what it means. Each slot that was
    spoken has a confidence of its own.
    """

    word: str | None
    confidence: float
    start: float
    end: float
    alternatives: tuple[Alternative, ...]
    phones: tuple[Phone, ...]
    intent: str | None = None
    slots: dict[str, Any] = field(default_factory=dict, hash=False)
    speaker: str | None = None  # which of several
    slot_confidences: dict[str, float] = field(default_factory=dict, hash=False)


def phones_on(path: np.ndarray, topology: Topology, clip: Segment) -> tuple[Phone, ...]:
    """From the tied state of each of a clip's frames (frames,)."""
    bounds, start, seconds = run_bounds(path), float(clip.start), clip.audio.seconds / len(path)
    phones, frames = topology.tree.origins[path[bounds[:-1]], 0].tolist(), bounds.tolist()
    visits = [visit for visit, phone in enumerate(phones) if phone != SILENCE]
    firsts, lasts = visits[::STATES_PER_PHONE], visits[STATES_PER_PHONE - 1 :: STATES_PER_PHONE]
    return tuple(
        Phone(
            topology.phones[phones[first]],
            round(start + seconds * frames[first], 3),
            round(start + seconds * frames[last + 1], 3),
        )
        for first, last in zip(firsts, lasts, strict=False)
    )
