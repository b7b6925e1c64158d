"""How sure a sentence and each of its slots are.

Three things must hold. It is likelier than its rival sentences together. Each word that matters was
really said, and not some other sound in its place. And the sentence explains the speech as a whole.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from recognizer.decoding.clip_scorer import ClipScorer
from recognizer.decoding.confidence import SENTENCE, logistic, phone_odds
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.own_states import taught_words
from recognizer.decoding.phone_check import PhoneCheck
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.scores import Scores
from recognizer.lexicon.word import phrase
from recognizer.live.settings import COMMANDS
from recognizer.search.viterbi import Path
from recognizer.sentences.meaning import Meaning
from recognizer.sentences.rivals import Sentence

# These are log odds. The phone check was fitted on as many false words as true ones, but most
# words of a sentence that has won are true, and in noise more of those fit poorly.
_TRUE_WORD, _FOR_NOISE = 1.8, 1.5
_MINOR_WORD = 3.0  # one that changes nothing only has to be no other, longer word
_CLOSE_RIVAL, _RIVAL_STEEPNESS = 0.15, 8.0  # a sentence that leads by less is a guess
_BARE_MAJORITY = 0.05  # and so is one that leads all its rivals together by less
_BY_CHANCE, _SKIP_WORD = 0.8, 0.8
_WITHOUT_PAUSES = 0.4  # words fit better alone than with the pauses that the calibration heard
_IMPOSSIBLE = -20.0
_LARGE_GRAMMAR = 1500, 5000  # arcs: from where that chance counts, and where it does in full
# These are in frames.
_WORD = 45  # rivals differ in about one word, however long the sentence is
_LONGEST_ASIDES = 90  # of other speech inside a sentence


@dataclass(frozen=True, eq=False)
class SentenceHypothesis(Hypothesis):
    meanings: tuple[Meaning, ...] = ()  # of the candidates, which stand best first
    texts: tuple[str, ...] = ()  # the best one's words and phrases
    slots: dict[str, float] = field(default_factory=dict)  # the confidence of each spoken one


def weighed(
    found: Sequence[Sentence], scorer: ClipScorer, tied: Scores, matters: Sequence[bool], arcs: int
) -> SentenceHypothesis:
    """`tied` has all tied states under each frame's best. `matters` is for the best one's words.

    `arcs` is the size of the word graph.
    """
    best, calibration = found[0], scorer.stream.calibrated
    is_tied = best.path.frames < len(tied.states)
    states = np.where(is_tied, best.path.frames, SILENCE)
    candidates = [phrase([arc.word for arc in each.path.spoken if arc.word]) for each in found]
    alone = Hypothesis(candidates[:1], np.array([best.path.score]), scorer, lambda _: states)
    whole = _odds_of_asides(best.path, scorer.model)
    if states.any():
        whole = min(whole, _odds_of_fit(alone, is_tied))
    whole -= _chance_fit(best.path, arcs)

    check = PhoneCheck.of(scorer.model.topology, scorer.stream, tied, best.path.frames)
    spans = [*best.path.spans, (best.path.ends[-1], len(states))]  # the last is the closing silence
    by_word = np.array([check.odds(*span) for span in spans])
    by_word += SENTENCE.caution + _TRUE_WORD + _FOR_NOISE * check.noise
    by_word += _MINOR_WORD * np.logical_not([*matters, False])
    own_spans = []
    for start, end, odds in _taught_words(scorer, best.path):
        by_word[best.path.ends.index(end)] = odds
        own_spans.append((start / len(states), end / len(states)))

    scores = np.array([each.path.score for each in found])
    behind, posteriors = -calibration.log_odds(scores, _WORD), calibration.posteriors(scores, _WORD)
    by_rival = SENTENCE.caution + _RIVAL_STEEPNESS * (behind - _CLOSE_RIVAL)
    is_alike = behind < 1e-3  # no threshold could part sentences that sound the same
    by_rival[is_alike] = np.inf
    lead = -math.log(_odds_against(behind[~is_alike]) + 1e-30)
    by_majority = SENTENCE.caution + _RIVAL_STEEPNESS * (lead - _BARE_MAJORITY)

    def confidence_of(slot: str, places: range) -> float:
        value = best.meaning.slots[slot]
        agrees = np.array([each.meaning.slots.get(slot) == value for each in found])
        is_own = [a < places.stop and places.start < b for a, b in pairwise(best.places)]
        odds = min([*by_word[:-1][is_own], *by_rival[~agrees]], default=np.inf)
        return float(posteriors @ agrees) * logistic(SENTENCE.steepness * (odds - SENTENCE.caution))

    return SentenceHypothesis(
        candidates,
        scores * math.sqrt(len(states) / _WORD),
        scorer,
        lambda _: states,
        odds=float(min(whole, by_majority, *by_word, *by_rival)),
        own_spans=tuple(own_spans),
        coverage=float(np.exp(-behind).sum()) / (1 + _odds_against(behind[1:])),
        meanings=tuple(each.meaning for each in found),
        texts=tuple(best.path.texts),
        slots={slot: confidence_of(slot, places) for slot, places in best.meaning.places.items()},
    )


def _odds_of_fit(alone: Hypothesis, is_tied: np.ndarray) -> float:
    """Log odds. A pause that fits badly holds speech, if the model takes noises for silence."""
    if alone.scorer.stream.knows_noises:
        return phone_odds(alone, SENTENCE, None if is_tied.all() else is_tied)
    return phone_odds(alone, SENTENCE, alone.path != SILENCE) - _WITHOUT_PAUSES


def _odds_against(behind: np.ndarray) -> float:
    """The odds that any of the rivals is right, from the log odds (rivals,) by which they trail.

    Each differs in about one word, so several may be right at once.
    """
    return float(np.prod(1 + np.exp(-behind))) - 1


def _chance_fit(path: Path, arcs: int) -> float:
    """Log odds. In a large grammar some sentence fits any talk, above all with skip words."""
    skip_words = sum(arc.source == arc.target for arc in path.spoken)
    largeness = np.interp(math.log(arcs), np.log(_LARGE_GRAMMAR), (0, 1))
    return float(largeness) * (_BY_CHANCE + _SKIP_WORD * skip_words)


def _odds_of_asides(path: Path, model: AcousticModel) -> float:
    """With more other speech than a name, a reply or an "um", the sentence is part of some talk."""
    (aside,) = (path.frames == model.topology.aside_state).nonzero()
    inside = np.count_nonzero(aside > path.ends[0])
    before = (len(aside) - inside) * model.front_end.frame_seconds
    is_talk = inside > _LONGEST_ASIDES or before > COMMANDS.talk_before(len(path.spoken))
    return _IMPOSSIBLE if is_talk else np.inf


def _taught_words(scorer: ClipScorer, path: Path) -> Iterator[tuple[int, int, float]]:
    """The frames of each that is said on its own states, and its log odds by its own model."""
    model, frames = scorer.model, np.pad(path.frames, 1)
    for chains, word, states in taught_words(model):
        (starts,) = ((frames[1:] == states[0]) & (frames[:-1] != states[0])).nonzero()
        (ends,) = ((frames[:-1] == states[-1]) & (frames[1:] != states[-1])).nonzero()
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
            hidden = scorer.clip.hidden_layers(model.first_stream)[start:end]
            match = WordMatches(model.topology, chains, hidden).of_word(word)
            yield start, end, SENTENCE.chain_bonus + match.odds if match else _IMPOSSIBLE
