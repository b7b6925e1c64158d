"""Confidence: is the clip one of the words at all, and if so, how sure is the choice among them?"""

from dataclasses import dataclass

import numpy as np

from recognizer.decoding.phone_loop import PhoneLoop
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel

DEFAULT_THRESHOLD = 0.3
_WORST_STRETCH = 8  # frames: about one phone


@dataclass(frozen=True)
class Fit:
    """How well a word's path explains a clip. Log likelihoods are in nats."""

    frames: int  # in the word
    shortfall: float  # under the phone loop, for each of those frames
    worst_shortfall: float  # the same, in the worst stretch of about one phone
    over_silence: float  # over the silence model, for each frame
    rushed: float  # the share of the word's states that were left after one frame

    @classmethod
    def of(cls, loop: PhoneLoop, observations: np.ndarray, path: np.ndarray) -> "Fit":
        found = loop.scores(observations, path)
        along = found.along(path)
        shortfalls = loop.best(found)[1] - along
        speech = path != SILENCE
        stretches = np.convolve(shortfalls, np.ones(_WORST_STRETCH) / _WORST_STRETCH)
        changes = np.flatnonzero(np.diff(path[speech], prepend=-1, append=-1))
        return cls(
            int(speech.sum()),
            float(shortfalls.sum() / speech.sum()),
            float(stretches.max()),
            float((along - found.scores[SILENCE])[speech].mean()),
            float((np.diff(changes) == 1).mean()),
        )

    def evidence(self, scores: np.ndarray) -> np.ndarray:
        """The inputs (8,) of the logistic model of "one of the words". scores is (words,)."""
        margin = np.diff(np.sort(scores)[-2:]).sum() if len(scores) > 1 else np.inf
        return np.array(
            [
                1.0,
                np.arcsinh(self.shortfall),
                np.arcsinh(self.worst_shortfall),
                np.arcsinh(self.over_silence),
                self.rushed,
                np.log(self.frames),
                np.log(len(scores)),
                np.arcsinh(min(margin / self.frames, 5)),
            ]
        )


@dataclass(frozen=True)
class Calibration:
    """The defaults serve a model whose recipe has no `calibrate` stage."""

    sharpness: float = 0.5
    listed: tuple[float, ...] = (2.0, -2.0, -1.0, 2.0, -2.0, 0.0, 0.0, 0.0)

    @classmethod
    def of(cls, model: AcousticModel) -> "Calibration":
        stored = model.calibration
        return cls(stored["sharpness"][0], tuple(stored["listed"])) if stored else cls()

    def among_words(self, scores: np.ndarray, frames: int) -> np.ndarray:
        """Each word's probability (words,), given that the clip is one of them."""
        # Frames are far from independent: the evidence grows about as the root of their number.
        odds = np.exp(self.sharpness * (scores - scores.max()) / np.sqrt(frames))
        return odds / odds.sum()

    def confidences(self, scores: np.ndarray, fit: Fit) -> np.ndarray:
        log_odds = fit.evidence(scores) @ self.listed
        return self.among_words(scores, fit.frames) * (1 + np.tanh(log_odds / 2)) / 2
