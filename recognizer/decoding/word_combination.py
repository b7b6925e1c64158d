"""Joining the phone models' answer with that of a speaker's whole-word models.

Both give each word its log odds against "none of these", so words with and without a chain of their
own compete on one scale. A word that has one takes the weighted mean of the two.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer.decoding.confidence import OperatingPoint, phone_odds
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.word_chains import TAUGHT
from recognizer.lexicon.spelling import label

_FAR_BEHIND = -40.0  # log odds; also those of a word whose phones do not fit in the clip
# Either kind of model carries a word alone where it is this sure. So a taught word may still be
# said as it is spelt, and an ordinary one survives noise that drowns its phones.
_PHONES_ALONE, _CHAIN_ALONE = 2.0, 1.0
_ORDINARY_CHAIN_ALONE = 3.0  # it also fits the word's rhymes, which the phones tell apart
_UNLISTED_RIVAL = 0.5  # the weight of a better fit to one of the speaker's words that is not listed
_WORST_PHONES = -3.0  # phones that were learnt from one take may fit the next very badly
_CLEAR_FIT, _WORST_FIT = 2.0, -6.0  # log odds of an ordinary word's chain, beside unenrolled words
# Learnt phones hardly tell a word from other talk, but they help to choose among the words.
_MOST_WEIGHT_IN_RANKING = 0.7
_NO_CHAIN = -2.5  # under this, the clip is unlike all the chains


def with_word_models(
    by_phones: Hypothesis,
    clip: ObservedClip,
    places: Mapping[str, int],
    point: OperatingPoint,
    alone: Callable[[int], Hypothesis],
) -> Hypothesis:
    """`places` has each candidate's by its label, and `alone` decodes the clip as one candidate."""
    model, stream = by_phones.scorer.model, by_phones.scorer.stream
    sets = [each for each in stream.word_models if not places.keys().isdisjoint(each.numbers)]
    if not sets:
        return by_phones
    text = label(by_phones.word.text)
    if any(each.numbers.get(text) in each.taught for each in sets):
        point = replace(point, doubt=(0, 0))  # a second opinion on its phones is not worth the time
    phones = phone_odds(by_phones, point) + np.maximum(by_phones.log_odds, _FAR_BEHIND)
    chained: dict[int, _Chained] = {}  # by place; members of a household may share a word
    for chains in sets:
        for place, each in _chained(WordMatches.on(model, chains, clip), places, phones, point):
            if place not in chained or each.rank > chained[place].rank:
                chained[place] = each
    ranks, having = phones.copy(), np.array(list(chained))
    ranks[having] = [each.rank for each in chained.values()]
    leader = chained[place := int(having[ranks[having].argmax()])]
    ranks[having] += leader.against_other_words - leader.rank

    best = int(ranks.argmax())
    odds, weight = (leader.odds, leader.weight) if best == place else (float(ranks[best]), 0.0)
    found = by_phones if best == by_phones.best or weight == 1 else alone(best)
    frames = len(found.scorer.observations)
    return replace(
        found,
        candidates=by_phones.candidates,
        scores=ranks * np.sqrt(frames) / stream.calibrated.sharpness,
        path_of=lambda _: np.zeros(frames, int) if weight == 1 else found.path,
        odds=odds,
        own_spans=leader.spans if best == place else (),
    )


class _Chained(NamedTuple):
    """A candidate that has a chain. `own` and `phones` are its log odds by each kind of model."""

    matches: WordMatches
    number: int
    own: float
    phones: float
    weight: float
    may_be_spelt: bool
    may_be_drowned: bool
    has_unlisted_rival: bool

    def _mean(self, weight: float, phones: float) -> float:
        mean = weight * self.own + (1 - weight) * phones
        is_sure = self.may_be_spelt and phones > _PHONES_ALONE
        return max(mean, phones - _PHONES_ALONE) if is_sure else mean

    @property
    def rank(self) -> float:
        """Among the words that have chains."""
        weight = 1 if self.weight == 1 else min(self.weight, _MOST_WEIGHT_IN_RANKING)
        return self._mean(weight, self.phones)

    @property
    def odds(self) -> float:
        """That the clip is this word, once it has won."""
        mean = self._mean(self.weight, max(self.phones, _WORST_PHONES))
        is_taught = self.weight >= TAUGHT
        alone = self.own - (_CHAIN_ALONE if is_taught else _ORDINARY_CHAIN_ALONE)
        if self.may_be_drowned and alone > 0:
            return max(mean, alone)
        if self.has_unlisted_rival and not is_taught:  # a taught word's mean heeds it enough
            return mean + _UNLISTED_RIVAL * self.own
        return mean

    @property
    def against_other_words(self) -> float:
        """Beside words that have only phones, which an ordinary word's chain must clearly outdo."""
        if self.weight >= TAUGHT:
            return self._mean(self.weight, self.phones)
        return self.phones + self.weight * (max(self.own, _WORST_FIT) - _CLEAR_FIT)

    @property
    def spans(self) -> tuple[tuple[float, ...], ...]:
        if self.weight < TAUGHT:
            return ()
        best = self.matches.best  # mostly this word, whose path is then known already
        match = best if best and best.word == self.number else self.matches.of_word(self.number)
        if match is None:
            return ()
        return ((match.frames.start / len(match.path), match.frames.stop / len(match.path)),)


def _chained(
    matches: WordMatches, places: Mapping[str, int], phones: np.ndarray, point: OperatingPoint
) -> Iterator[tuple[int, _Chained]]:
    own, chains = matches.odds() + point.chain_bonus, matches.chains
    # The clip may be one of the speaker's words, but not a listed one.
    if is_unlisted := bool(own.max() > 0) and label(chains.words[own.argmax()]) not in places:
        own -= own.max()
    # A taught word's phones also fit its near neighbours, which only the chains tell apart.
    may_be_spelt = chains.weights < (1 if own.max() < _NO_CHAIN else TAUGHT)
    spelt = (may_be_spelt & point.either_alone).tolist()
    by_chain, by_phones, weights = own.tolist(), phones.tolist(), chains.weights.tolist()
    for text, n in chains.numbers.items():
        if (place := places.get(text)) is not None:
            odds = by_chain[n], by_phones[place]
            rules = spelt[n], point.either_alone, is_unlisted
            yield place, _Chained(matches, n, *odds, weights[n], *rules)
