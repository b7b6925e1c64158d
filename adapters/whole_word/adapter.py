"""Whole-word models: each enrolled word gets a chain of states of its own, on the hidden layers.

Rabiner (1989), "A tutorial on hidden Markov models", trains such chains by segmental k-means.
They keep what phones cannot hold: a tone, a slurred consonant, or a click.
"""

from dataclasses import dataclass, replace

import numpy as np
from recognizer.adapters.whole_word.discriminant import estimate
from recognizer.adapters.whole_word.takes import AlignedTake, takes_by_word

from recognizer.plugin import (
    AcousticModel,
    Adaptation,
    Adapter,
    Enrollment,
    Steps,
    background_of,
    require,
)

_FOLDS = 3
_LONE_FITS = 0.75, 0.58  # taken for usual with one take: said as spelt, and taught
_LEAST_FIT = 0.4  # or other talk would pass
_MOST_FIT, _MOST_SOUND_FIT = 1.15, 0.85  # takes that fit each other better do so by their room
_MOST_WEIGHT = 0.9  # of a word that has phones at all


@dataclass(frozen=True)
class WholeWord(Adapter):
    adds_words = True

    examples: int = 10  # of each word: its takes, and disturbed copies of them
    axes: int = 160  # of the covariance that all the states share
    shrinkage: float = 0.5  # of that covariance, toward the identity
    trust: float = 0.3  # in a chain, against phones that explain the takes as well

    def __post_init__(self) -> None:
        require(1 <= self.examples <= 50, "examples must be from 1 to 50")
        require(0 <= self.axes <= 1000, "axes must be from 0 to 1000")
        require(0 < self.shrinkage <= 1, "shrinkage must be above 0 and at most 1")
        require(self.trust > 0, "trust must be above 0")

    def adapt(self, model: AcousticModel, enrollment: Enrollment) -> Adaptation:
        if not (model.is_first_stream and enrollment.by_word()):
            return Steps()
        background = background_of(model)
        words = takes_by_word(model, enrollment, background, self.examples)

        # Each take is aligned and judged by chains that were estimated without it.
        fits: list[list[float]] = [[] for _ in words]
        most = max(map(len, words))
        for fold in range(min(_FOLDS, most) if most > 1 else 0):
            rest = [[t for n, t in enumerate(w) if n % _FOLDS != fold] or w for w in words]
            models = estimate(rest, background, self.axes, self.shrinkage)
            for number, takes in enumerate(words):
                for n in range(fold, len(takes), _FOLDS) if takes[1:] else ():
                    if match := models.match(model, takes[n].clip, number):
                        fits[number].append(match.fit)
                        takes[n] = takes[n].realigned(match.path)

        weights = self._weights(enrollment.unadapted(model), words, fits)
        models = estimate(words, background, self.axes, self.shrinkage)
        # A word's latest take may be a correction, which must be accepted from now on.
        latest = [models.match(model, takes[-1].clip, n) for n, takes in enumerate(words)]
        by_latest = [1.3 * match.fit if match else np.inf for match in latest]
        most_asked = np.minimum(by_latest, np.where(weights == 1, _MOST_SOUND_FIT, _MOST_FIT))
        usual_fits = np.maximum(np.minimum(_usual_fits(fits, weights), most_asked), _LEAST_FIT)
        share_left = float(np.median([match.share_left for match in latest if match] or [1]))
        return replace(models, usual_fits=usual_fits, weights=weights, share_left=share_left)

    def _weights(
        self, unadapted: AcousticModel, words: list[list[AlignedTake]], fits: list[list[float]]
    ) -> np.ndarray:
        """Each chain's share (words,), by how often it and the phones accept an unheard take."""
        accepted = [[take.clip.confidence(unadapted) for take in takes] for takes in words]
        usual, least_fit = np.mean(sum(accepted, [])), np.median(sum(fits, []) or [0]) / 2
        weights = []
        for takes, by_phones, own in zip(words, accepted, fits, strict=True):
            phones = 0 if takes[0].clip.is_learnt else np.mean([*by_phones, usual])
            chain = self.trust * np.mean([*(fit > least_fit for fit in own), 1])
            is_sound = not any(take.clip.is_speech for take in takes)
            weights.append(1 if is_sound else min(chain / (chain + phones), _MOST_WEIGHT))
        return np.array(weights, float)


def _usual_fits(fits: list[list[float]], weights: np.ndarray) -> np.ndarray:
    """Halfway (words,) from the speaker's fit to the word's own, which rests on a few takes."""
    speaker = np.median(sum(fits, []) or [0])
    # One take shows no spread. Less is then asked of a word that has nothing but its chain.
    lone = np.minimum(np.interp(weights, (0.25, _MOST_WEIGHT), _LONE_FITS), speaker or 1)
    usual = [
        (speaker + np.mean(own)) / 2 if own else fit for own, fit in zip(fits, lone, strict=True)
    ]
    return np.array(usual)
