"""Phones in context: what the tying tree may ask about."""

from collections.abc import Mapping

import numpy as np

from recognizer.errors import WordError
from recognizer.lexicon.phones import WORD_BREAK, split_mark

# A context array is (phones, COLUMNS).
COLUMNS = 7
LEFT, PHONE, RIGHT, PLACE, MARK, SINCE_PAUSE, UNTIL_PAUSE = range(COLUMNS)
# The last two count the phones between this one and a pause, up to FAR. Speech slows before one.
FAR = 4
# PLACE is the sum of these: 0 inside a word, 3 for a word of one phone.
WORD_START, WORD_END = 1, 2
MARKS = 10

SILENCE = 0  # the number of the silence phone, and of its one tied state
SILENCE_NAME = "<sil>"
STATES_PER_PHONE = 3
SILENCE_CONTEXT = np.array([[SILENCE, SILENCE, SILENCE, 0, 0, 0, 0]])


# Each phone of a word or a phrase: its number, its PLACE and its MARK.
WordPhones = tuple[tuple[int, int, int], ...]


def phones_of(pronunciation: tuple[str, ...], numbers: Mapping[str, int]) -> WordPhones:
    phones = []
    padded = (WORD_BREAK, *pronunciation, WORD_BREAK)
    for before, token, after in zip(padded, pronunciation, padded[2:], strict=False):
        if token != WORD_BREAK:
            name, mark = split_mark(token)
            if name not in numbers:
                raise WordError(f"the model has no phone {name!r}")
            place = WORD_START * (before == WORD_BREAK) + WORD_END * (after == WORD_BREAK)
            phones.append((numbers[name], place, mark))
    if not phones:
        raise WordError("a pronunciation has no phones")
    return tuple(phones)


def contexts_of(phones: WordPhones) -> np.ndarray:
    """The contexts (phones, columns) of a word or a phrase that has silence on both sides."""
    return linked(np.array([[0, phone, 0, place, mark, 0, 0] for phone, place, mark in phones]))


def linked(contexts: np.ndarray) -> np.ndarray:
    """A sequence of contexts (phones, columns), with each phone's neighbours filled in from it."""
    contexts = contexts.copy()
    contexts[1:, LEFT], contexts[:-1, RIGHT] = contexts[:-1, PHONE], contexts[1:, PHONE]
    contexts[0, LEFT] = contexts[-1, RIGHT] = SILENCE
    phones = contexts[:, PHONE].tolist()
    contexts[:, SINCE_PAUSE] = _phones_since_pause(phones)
    contexts[::-1, UNTIL_PAUSE] = _phones_since_pause(phones[::-1])
    return contexts


def _phones_since_pause(phones: list[int]) -> list[int]:
    counts = [0]
    for phone in phones[:-1]:
        counts.append(0 if phone == SILENCE else min(counts[-1] + 1, FAR))
    return counts


def run_bounds(path: np.ndarray) -> np.ndarray:
    """The frames (runs + 1,) at which a path (frames,) enters each state, and at which it ends."""
    return np.concatenate([[0], (path[1:] != path[:-1]).nonzero()[0] + 1, [len(path)]])
