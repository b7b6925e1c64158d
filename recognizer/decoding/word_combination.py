"""Joining the phone models' answer with that of a speaker's whole-word models.

Both give each word its log odds against "none of these", so words with and without a chain of their
own compete on one scale. A word that has one takes the weighted mean of the two.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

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
_PHONES_ALONE, _CHAIN_ALONE = 2.0, 2.5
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
    best_chain: dict[int, tuple[float, WordMatches, int]] = {}
    for chains in sets:
        matches = WordMatches.on(model, chains, clip)
        own = matches.odds() + point.chain_bonus
        numbers = [(places[text], n) for text, n in chains.numbers.items() if text in places]
        if own.argmax() not in (n for _, n in numbers):
            own -= max(own.max(), 0)  # it is one of the speaker's words, but not a listed one
        best_own = own.max()
        for place, number in numbers:
            mean = _mean_odds(chains.weights[number], own[number], phones[place], best_own)
            if place not in best_chain or mean > best_chain[place][0]:
                best_chain[place] = mean, matches, number
    odds = phones.copy()
    odds[list(best_chain)] = [mean for mean, _, _ in best_chain.values()]

    best, weight, spans = int(odds.argmax()), 0.0, []
    if best in best_chain:
        _, matches, number = best_chain[best]
        weight = matches.chains.weights[number]
        if weight >= TAUGHT and (match := matches.of_word(number)):
            spans.append(
                (match.frames.start / len(match.path), match.frames.stop / len(match.path))
            )
    found = by_phones if best == by_phones.best or weight == 1 else alone(best)
    frames = len(found.scorer.observations)
    return replace(
        found,
        candidates=by_phones.candidates,
        scores=odds * np.sqrt(frames) / stream.calibrated.sharpness,
        path_of=lambda _: np.zeros(frames, int) if weight == 1 else found.path,
        odds=float(odds[best]),
        own_spans=tuple(spans),
    )


def _mean_odds(weight: float, own: float, phones: float, best_own: float) -> float:
    odds = weight * own + (1 - weight) * phones
    # A taught word's phones also fit its near neighbours, which only the chains tell apart.
    may_be_spelt = weight < TAUGHT or (weight < 1 and best_own < _NO_CHAIN)
    if may_be_spelt and phones > _PHONES_ALONE:
        odds = max(odds, phones - _PHONES_ALONE)
    return max(odds, own - _CHAIN_ALONE) if own > _CHAIN_ALONE else odds
