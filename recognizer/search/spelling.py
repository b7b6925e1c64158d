"""From words to tied states: each phone in each context that its neighbours allow."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product

import numpy as np

from recognizer.hmm.contexts import COLUMNS, FAR, SILENCE, WordPhones
from recognizer.hmm.topology import Topology
from recognizer.lexicon.phones import WORD_BREAK, Pronunciation
from recognizer.lexicon.word import Word

Context = tuple[int, ...]  # a row of a context array
# A word's phones, the phones that may come before it, and those that may come after.
WordInContext = tuple[WordPhones, tuple[int, ...], tuple[int, ...]]
# For each phone of a word, each of its possible contexts with the three tied states.
Spelling = list[dict[Context, tuple[int, ...]]]

_MOST_BREAKS = 2  # a longer phrase is spelt run together and word by word, and in no mix of those


def words_in(topology: Topology, pronunciation: Pronunciation) -> list[WordPhones]:
    """The phones of each word of a phrase."""
    groups = groupby(pronunciation, WORD_BREAK.__eq__)
    return [topology.word_phones(tuple(word)) for is_break, word in groups if not is_break]


def spell(topology: Topology, words: Iterable[WordInContext]) -> dict[WordInContext, Spelling]:
    contexts = {word: list(_contexts_of(*word)) for word in set(words)}
    distinct = list({each for word in contexts.values() for phone in word for each in phone})
    tied = topology.tree.states(np.array(distinct, int).reshape(-1, COLUMNS)).tolist()
    states = dict(zip(distinct, map(tuple, tied), strict=True))
    return {
        word: [{context: states[context] for context in phone} for phone in phones]
        for word, phones in contexts.items()
    }


def state_runs(topology: Topology, words: Sequence[Word]) -> list[list[list[int]]]:
    """For each word, each run of tied states by which it may be said alone.

    Silence in a run is an optional pause.
    """
    ways = [
        [way for phones in word.pronunciations for way in _pausings(words_in(topology, phones))]
        for word in words
    ]
    runs = {}
    parts = (part for word in ways for way in word for part in way)
    for part, phones in spell(topology, parts).items():
        runs[part] = [state for phone in phones for states in phone.values() for state in states]
        runs[part] += [SILENCE] * (part[2] == (SILENCE,))
    return [[sum(map(runs.__getitem__, way), [])[:-1] for way in word] for word in ways]


def _pausings(words: list[WordPhones]) -> Iterator[list[WordInContext]]:
    """A phrase's words, for each choice of the breaks at which the speaker pauses."""
    breaks = len(words) - 1
    mixed = product((False, True), repeat=breaks)
    for pauses in mixed if breaks <= _MOST_BREAKS else [(False,) * breaks, (True,) * breaks]:
        lefts, rights = [SILENCE] * len(words), [SILENCE] * len(words)
        for n in (n for n, pause in enumerate(pauses) if not pause):
            lefts[n + 1], rights[n] = words[n][-1][0], words[n + 1][0][0]
        yield list(zip(words, zip(lefts), zip(rights), strict=True))


def _contexts_of(
    phones: WordPhones, lefts: tuple[int, ...], rights: tuple[int, ...]
) -> Iterator[list[Context]]:
    """Each phone's possible contexts. A pause beyond the next word is taken to be far away."""
    for n, (phone, place, mark) in enumerate(phones):
        ahead = len(phones) - 1 - n
        before = _side(lefts, phones[n - 1][0] if n else None, n)
        after = _side(rights, phones[n + 1][0] if ahead else None, ahead)
        yield [
            (left, phone, right, place, mark, since, until)
            for left, since in before
            for right, until in after
        ]


def _side(outside: tuple[int, ...], inside: int | None, count: int) -> list[tuple[int, int]]:
    """One side's neighbours and distances to a pause, with `count` phones of the word there."""
    near = min(count, FAR)
    return sorted({(inside or phone, near if phone == SILENCE else FAR) for phone in outside})
