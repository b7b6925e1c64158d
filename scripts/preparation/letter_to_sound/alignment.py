"""Which letters of a dictionary's words make which phones, learnt by EM.

A letter makes no phone, one or two: "knox" is k:- n:N o:AA x:K+S.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from recognizer.lexicon.letter_to_sound import LETTERS
from recognizer.lexicon.phones import ENGLISH_PHONES, Pronunciation, unmarked

Entry = tuple[str, Pronunciation]
AlignedEntry = tuple[str, tuple[Pronunciation, ...]]  # a word, and each letter's phones

_PHONE_NUMBERS = {phone: number for number, phone in enumerate(sorted(ENGLISH_PHONES), 1)}
_BASE = len(_PHONE_NUMBERS) + 1  # a sound is a two-digit number in this base, with 0 for no phone
_SIZES = range(3)
# Either "l" of "ll" could make the L. This settles such ties the same way in every word.
_TIE_BREAK = 1 + 1e-6


def align_letters(entries: Sequence[Entry], *, iterations: int = 5) -> list[AlignedEntry]:
    """Align the entries, leaving out those with more than two phones a letter, such as "bbq"."""
    by_shape = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append((word, phones))
    groups = [(group, _possible_pairs(group)) for group in by_shape.values()]

    probability = np.full((len(LETTERS), _BASE**2), 0.01)  # of a sound, given its letter
    probability[:, :_BASE] = 1
    for _ in range(iterations):
        counts = np.full(probability.size, 1e-3)
        for _, pairs in groups:
            usage = _usage(probability.ravel()[pairs], best_only=False)
            counts += np.bincount(pairs.ravel(), usage.ravel(), minlength=counts.size)
        table = counts.reshape(probability.shape)
        probability = table / table.sum(axis=1, keepdims=True)

    aligned = []
    for group, pairs in groups:
        sizes = _usage(probability.ravel()[pairs], best_only=True).sum(axis=3).argmax(axis=1).T
        for (word, phones), ends in zip(group, sizes.cumsum(axis=1).tolist(), strict=True):
            spans = zip([0, *ends], ends, strict=False)
            aligned.append((word, tuple(phones[start:end] for start, end in spans)))
    return aligned


def _possible_pairs(group: list[Entry]) -> np.ndarray:
    """(letters, sizes, words, phones + 1) indices of (letter, the sound of that size that ends
    after that many phones) in the flattened table of probabilities."""
    letters = np.array([[LETTERS.index(letter) for letter in word] for word, _ in group])
    phones = np.array([[0, 0, *map(_PHONE_NUMBERS.get, unmarked(way))] for _, way in group])
    last, before = phones[:, 1:], phones[:, :-1]
    sounds = np.stack([0 * last, last, before * _BASE + last])
    return (letters.T[:, None, :, None] * _BASE**2 + sounds).astype(np.int32)


def _usage(probability: np.ndarray, *, best_only: bool) -> np.ndarray:
    """How much each pair is used: by all alignments in proportion, or by the best one alone.

    Both arrays are (letters, sizes, words, phones + 1).
    """
    length, _, words, ends = probability.shape
    usage = np.zeros_like(probability)
    reached = np.zeros((words, ends))
    reached[:, 0] = 1
    for letter in range(length):  # forward: each size's share in reaching each point
        arrivals = usage[letter]
        for size in _SIZES:
            arrivals[size, :, size:] = reached[:, : ends - size] * _TIE_BREAK ** (-size * letter)
        arrivals *= probability[letter]
        if best_only:
            arrivals *= np.array(_SIZES)[:, None, None] == arrivals.argmax(axis=0)
        reached = arrivals.sum(axis=0)
        arrivals /= np.where(reached > 0, reached, 1)

    flow = np.zeros((words, ends))
    flow[:, -1] = 1
    for letter in reversed(range(length)):  # backward: each word's one unit flows along the shares
        usage[letter] *= flow
        flow = np.zeros((words, ends))
        for size in _SIZES:
            flow[:, : ends - size] += usage[letter, size, :, size:]
    return usage
