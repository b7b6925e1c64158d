"""What a stream's log likelihoods are worth as evidence. The `calibrate` stage fits it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

_USUAL_SHARPNESS = 0.22


@dataclass(frozen=True)
class Calibration:
    """The defaults, fitted for English, serve a model whose recipe has no `calibrate` stage."""

    sharpness: float = _USUAL_SHARPNESS
    listed: tuple[float, ...] = (1.9, -3.3, -0.9, 1.8, -3.3, 1.3, -0.5, 0.9)  # of the evidence
    decision: float = 2.0  # the log odds of "one of the words" at which the answer turns to yes
    # Nats over the silence model, in all. A bark or a cry may fit a word, but only briefly or
    # faintly, if the model has learnt such sounds as silence. If it has not, this is 0.
    least_over_silence: float = 0.0

    @classmethod
    def of(cls, stored: Mapping[str, list[float]]) -> "Calibration":
        numbers = {name: values[0] for name, values in stored.items() if name != "listed"}
        return cls(listed=tuple(stored.get("listed", cls.listed)), **numbers)

    @property
    def nat(self) -> float:
        """The unit of costs that must suit any stream: one nat of a usual cepstral stream."""
        return _USUAL_SHARPNESS / self.sharpness

    def log_odds(self, scores: np.ndarray, frames: int) -> np.ndarray:
        """Of each candidate (candidates,) against the best."""
        # Frames are far from independent: the evidence grows about as the root of their number.
        return (scores - scores.max()) * (self.sharpness / math.sqrt(frames))

    def posteriors(self, scores: np.ndarray, frames: int) -> np.ndarray:
        """Each candidate's probability (candidates,), given that the clip is one of them."""
        odds = np.exp(self.log_odds(scores, frames))
        return odds / odds.sum()
