"""Learning a word's pronunciation from spoken takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.decoding.decoder import Decoder
from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE
from recognizer.hmm.model import AcousticModel
from recognizer.lexicon.phones import Pronunciation
from recognizer.lexicon.word import Word
from recognizer.search.compiler import phone_loop
from recognizer.search.viterbi import SearchSettings, best_path
from recognizer.verification.word_cost import ScoredTake, word_costs

_PHONE_COSTS = (0.25, 0.5, 1.0)  # in leads: from detailed transcriptions to plain ones
_VARIANTS = 3
_WORST_COST = 10.0  # in place of an infinite one


@dataclass(frozen=True, eq=False)
class Learnt:
    pronunciations: tuple[Pronunciation, ...]
    # Each take's cost to what the others propose (takes,): whether it says what they say.
    disagreement: np.ndarray


def learn_pronunciations(model: AcousticModel, takes: Sequence[ScoredTake]) -> Learnt | None:
    """The few phone sequences that together explain the takes best. None if they are silent.

    The phone loop proposes candidates from each take, and all the takes judge them, as
    triphones.
    """
    proposals = [list(_transcriptions(model, take)) for take in takes]
    candidates = list(dict.fromkeys(phones for own in proposals for phones in own))
    if not candidates:
        return None
    decoder = Decoder(model, [Word("", (phones,)) for phones in candidates])
    costs = np.minimum([word_costs(decoder, take) for take in takes], _WORST_COST)
    proposed = np.array([[phones in own for phones in candidates] for own in proposals])
    by_others = proposed.sum(axis=0) > proposed
    disagreement = np.where(by_others, costs, _WORST_COST).min(axis=1)

    chosen, left = [], np.full((len(takes), 1), np.inf)
    for _ in range(_VARIANTS):
        best = int(np.minimum(costs, left).sum(axis=0).argmin())
        if (costs[:, [best]] >= left).all():
            break
        chosen.append(candidates[best])
        left = np.minimum(left, costs[:, [best]])
    return Learnt(tuple(chosen), disagreement)


def has_phones(model: AcousticModel, take: ScoredTake) -> bool:
    """Whether the phone loop hears anything but silence. It may not in a whistle or a hum."""
    return any(_transcriptions(model, take))


def _transcriptions(model: AcousticModel, take: ScoredTake) -> Iterator[Pronunciation]:
    topology, scores = model.topology, model.first_stream.score(take.observations)
    scores = scores.with_phone_states(topology, -np.inf)
    for cost in _PHONE_COSTS:
        settings = SearchSettings(phone_cost=cost * take.lead)
        path = best_path(phone_loop(topology), topology, scores, settings)
        if path and len(firsts := path.states[path.states != SILENCE][::STATES_PER_PHONE]):
            numbers = 1 + (firsts - topology.phone_states[0]) // STATES_PER_PHONE
            yield tuple(topology.phones[number] for number in numbers)
