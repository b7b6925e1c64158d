"""What a word costs on a take, on a scale that means the same for every model and speaker.

0 is as well as the best state of each frame fits, and 1 is as badly as a *cohort* of random words
does. A word that is said as it is spelt costs 0.1 to 0.4.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.decoding.clip_scorer import ClipScorer
from recognizer.decoding.decoder import Decoder
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.gaussians import moments_of
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.lexicon.word import Word

_COHORT_LENGTHS = (3, 4, 5) * 7  # phones
# The most that a frame outside the word can cost, in leads. So a stutter before the word, or a
# voice after it, does not hide the word.
_OUTSIDE_THE_WORD = 0.5


@dataclass(frozen=True, eq=False)
class ScoredTake:
    """A take's observations, and what its log likelihoods are measured against."""

    clip: ObservedClip
    observations: np.ndarray  # (frames, dimensions)
    best: np.ndarray  # (frames,): the log likelihood of each frame's best state
    speech_frames: int  # whose best state is not silence
    lead: float  # of the best state over an ordinary one, in such a frame; models differ in this
    cohort_cost: float = 1.0


def word_costs(decoder: Decoder, take: ScoredTake) -> np.ndarray:
    """Of each of the decoder's words (words,). Infinite where the take is too short for it."""
    scorer = decoder.model.gaussians.scorer(decoder.tree.states, take.observations.shape[1])
    scores = np.clip(scorer(take.observations) - take.best, -take.lead, 0).astype(np.float32)
    scores[SILENCE] = np.maximum(scores[SILENCE], -_OUTSIDE_THE_WORD * take.lead)
    return -decoder.word_scores(scores) / take.cohort_cost


def score_takes(model: AcousticModel, clips: Sequence[ObservedClip]) -> list[ScoredTake]:
    """By the model's first stream."""
    random, takes = np.random.default_rng(0), []
    words = [tuple(map(str, random.choice(model.phones[1:], n))) for n in _COHORT_LENGTHS]
    cohort = Decoder(model, [Word("", (phones,)) for phones in words])
    coarse = model.gaussians.collapsed()  # scoring every mixture would cost far more
    for clip in clips:
        observations = ClipScorer(model, clip).observations
        size = observations.shape[1]
        scores = moments_of(observations) @ coarse.leading(size).table.T
        (scores[:, SILENCE],) = model.gaussians.scorer(np.array([SILENCE]), size)(observations)
        best = scores.max(axis=1)
        is_speech, leads = best > scores[:, SILENCE], best - np.median(scores[:, ::8], axis=1)
        lead = float(np.mean(leads[is_speech] if is_speech.any() else leads))
        take = ScoredTake(clip, observations, best, int(is_speech.sum()), lead)
        cost = float(np.median(word_costs(cohort, take)))
        takes.append(replace(take, cohort_cost=max(lead, cost)))
    return takes
