"""Confidence: is the clip one of the candidates at all, and how sure is the choice among them?

The first question is put to a logistic model of the path's fit against the free phone loop. That
is calibrated on single words, so a longer path is judged in stretches of about a word.
"""

import math
from dataclasses import dataclass

import numpy as np

from recognizer.decoding.decoder import Decoder
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.path_fit import PathFit
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.streams import FeatureStream
from recognizer.lexicon.phones import WORD_BREAK

DEFAULT_THRESHOLD = 0.3
_SECOND_OPINION_COST = 0.25  # log odds: a second chance must not let in more unlisted words
_STRETCH = 45  # frames
_WORST_OF_TWICE_AS_MANY = 1.6  # log odds: among more stretches, one is poor by chance
# A model that has only heard noise under speech takes a steady hum for a long vowel. But the
# cepstra of steady noise spread by 3 to 4.5, and those of even a tightly trimmed word by over 6.
_STEADY_SPREAD = 4.8


@dataclass(frozen=True)
class OperatingPoint:
    """How much evidence a use asks for. Confidence is logistic(steepness * (odds - caution))."""

    caution: float = 0.0
    # Steep, so that one threshold rejects other words, while a right answer keeps the confidence
    # that its rivals leave it.
    steepness: float = 2.5
    doubt: tuple[float, float] = (0, 0)  # between these odds, the other streams are asked too
    chain_bonus: float = 0.0  # log odds: a word that was taught alone fits less well among others
    either_alone: bool = True  # whether its chain or its phones may carry a word without the other


WORD_LIST = OperatingPoint(doubt=(-4, 1))
SENTENCE = OperatingPoint(caution=1.0, chain_bonus=1.5)  # its fit is judged without rivals
# Most talk is no wake word, and some of it fits one of a word's two models by chance.
WAKE_WORD = OperatingPoint(caution=2.17, steepness=1.25, chain_bonus=1.0, either_alone=False)


def confidences(hypothesis: Hypothesis, point: OperatingPoint = WORD_LIST) -> np.ndarray:
    """Of each candidate (candidates,). What they lack of 1 is "none of these"."""
    calibration, frames = hypothesis.scorer.stream.calibrated, len(hypothesis.scorer.observations)
    odds, speech = hypothesis.odds, 1.0
    if odds is None:
        odds, speech, frames = _judged(hypothesis, point)
    listed = logistic(point.steepness * (odds - point.caution))
    share = listed * speech * hypothesis.coverage
    return calibration.posteriors(hypothesis.scores, frames) * share


def phone_odds(
    hypothesis: Hypothesis, point: OperatingPoint, kept: np.ndarray | None = None
) -> float:
    """The log odds that the clip is a candidate, by the phones on the `kept` frames or on all."""
    odds, speech, _ = _judged(hypothesis, point, kept)
    doubt = math.log((speech + 1e-9) / (1 - speech + 1e-9))
    return min(odds, point.caution + doubt / point.steepness)


def _judged(
    hypothesis: Hypothesis, point: OperatingPoint, kept: np.ndarray | None = None
) -> tuple[float, float, int]:
    """The log odds of a candidate, the probability of speech, and the frames of speech."""
    stream, fits = hypothesis.scorer.stream, _fits(hypothesis, kept)
    odds = _listed_odds(stream, fits, hypothesis.scores)
    if point.doubt[0] < odds < point.doubt[1]:
        odds = _with_other_streams(hypothesis, odds)
    speech = _is_speech(stream, fits, hypothesis.scorer.clip.features(stream))
    return odds, speech, sum(fit.frames for fit in fits)


def _with_other_streams(hypothesis: Hypothesis, odds: float) -> float:
    """The weighted mean of the streams' odds. Each judges the best word on a path of its own."""
    model, total = hypothesis.scorer.model, odds
    for each in model.by_stream[1:]:
        stream, alone = each.first_stream, Decoder(each, [hypothesis.word])
        fits = _fits(alone.decode(hypothesis.scorer.clip))
        own = _listed_odds(stream, fits, hypothesis.scores / model.scale(stream))
        total += model.weights[stream] * (own - _SECOND_OPINION_COST - odds)
    return total


def _fits(hypothesis: Hypothesis, kept: np.ndarray | None = None) -> list[PathFit]:
    scorer, path = hypothesis.scorer, hypothesis.path
    topology, stream, observations = scorer.model.topology, scorer.stream, scorer.observations
    if kept is not None:
        observations, path = observations[kept], path[kept]
    (speech,) = (path != SILENCE).nonzero()
    words = 1 + hypothesis.word.pronunciations[0].count(WORD_BREAK)
    count = min(words, round(len(speech) / _STRETCH))
    if count <= 1 and kept is None:
        return [PathFit.of(topology, stream, observations, path, scorer.rough)]
    cuts = speech[np.arange(1, count) * len(speech) // max(count, 1)]
    return [
        PathFit.of(topology, stream, frames, states, stream.rough_scorer(frames))
        for frames, states in zip(np.split(observations, cuts), np.split(path, cuts), strict=True)
    ]


def _listed_odds(stream: FeatureStream, fits: list[PathFit], scores: np.ndarray) -> float:
    """The log odds that the clip is a candidate, over those at which the answer turns to yes."""
    weights = stream.calibrated.listed
    odds = [float(fit.evidence(scores)[: len(weights)] @ weights) for fit in fits]
    worst = min(odds) + _WORST_OF_TWICE_AS_MANY * math.log2(len(odds))
    return min(sum(odds) / len(odds), worst) - stream.calibrated.decision


def _is_speech(stream: FeatureStream, fits: list[PathFit], features: np.ndarray) -> float:
    """A probability."""
    if least := stream.calibrated.least_over_silence:
        over_silence = sum(fit.frames * fit.over_silence for fit in fits) / math.sqrt(len(fits))
        return logistic(10 * (over_silence / least - 1))
    statics = features[:, : stream.front_end.settings.cepstra]
    centred = (statics - statics.sum(axis=0) / len(statics)).ravel()
    return logistic(4 * (math.sqrt(centred @ centred / len(statics)) - _STEADY_SPREAD))


def logistic(log_odds: float | np.floating) -> float:
    return (1 + math.tanh(log_odds / 2)) / 2
