"""Whole-word models: for each of a speaker's words, a chain of states that no other word shares.

A state is a direction in the whitened hidden layers, and a frame scores its cosine with it. That is
linear discriminant analysis, but for the frame's length, which noise shrinks.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.files.settings import require
from recognizer.lexicon.spelling import label

TAUGHT = 0.5  # from this weight on, a word is known by its sound more than by its phones
BRIEF_STATES = 4  # a chain of no more is that of a click, a pop or a clipped syllable
_LIKE_THE_ROOM = 0.5  # a cosine


@dataclass(frozen=True, eq=False)
class WordChains:
    """A frame x of the hidden layers becomes z = (x - centre) / scale, and then z - z N'N, with N
    the `nuisance`. It scores its cosine with each row of `states`, `room` and `background`.
    """

    words: tuple[str, ...]
    lengths: np.ndarray  # (words,): the states in each chain
    states: np.ndarray  # (all the chains' states, n); only a row's direction counts
    room: np.ndarray  # (states, n): what is heard around the speaker's words
    background: np.ndarray  # (states, n): other speech and sounds
    centre: np.ndarray  # (n,)
    scale: np.ndarray  # (n,)
    nuisance: np.ndarray  # (axes, n): along which takes of one word vary
    usual_fits: np.ndarray  # (words,): the fit of a new take
    weights: np.ndarray  # (words,): each chain's share in its word's score; phones have the rest
    share_left: float = 1.0  # of a fit, by the noise that the takes were recorded in

    def __post_init__(self) -> None:
        each_word = (self.lengths, self.usual_fits, self.weights)
        tables = (self.states, self.room, self.background, self.nuisance)
        require(
            all(each.shape == (len(self.words),) for each in each_word)
            and all(each.shape[1:] == self.centre.shape == self.scale.shape for each in tables)
            and self.lengths.dtype.kind == "i"
            and self.lengths.sum() == len(self.states)
            and min(len(self.states), len(self.room), len(self.background)) > 0,
            "the word models' arrays do not fit each other",
        )
        positive = np.concatenate([self.lengths, self.usual_fits, self.weights, self.scale])
        require(
            bool((positive > 0).all() and (self.weights <= 1).all()) and 0 < self.share_left <= 1,
            "the word models hold an impossible value",
        )

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each word's place, by its label."""
        return {label(word): number for number, word in enumerate(self.words)}

    @cached_property
    def bounds(self) -> np.ndarray:
        """Word w has the states bounds[w] to bounds[w + 1]."""
        return np.concatenate([[0], self.lengths.cumsum()])

    @cached_property
    def taught(self) -> np.ndarray:
        """The places of the words that are known by their sound."""
        return np.flatnonzero(self.weights >= TAUGHT)

    @cached_property
    def is_pause(self) -> np.ndarray:
        """Which states (states,) are much like the room, as inside a very slow word."""
        own, room = np.split(self._directions[: -len(self.background)], [len(self.states)])
        return (own @ room.T).max(axis=1) > _LIKE_THE_ROOM

    def whiten(self, hidden: np.ndarray) -> np.ndarray:
        """(frames, n) from the same."""
        scaled = (hidden - self.centre) / self.scale
        return scaled - (scaled @ self._nuisance.T) @ self._nuisance

    def cosines(self, hidden: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """With each state (states, frames), and the best of the room and of the background."""
        # The layers change little from one frame to the next, so every other one serves for two.
        scaled = (hidden[::2] - self.centre) / self.scale
        # This is `whiten`, without the costly step of taking the nuisance out of each frame.
        products, along = np.split(_products(self._table, scaled), [len(self._directions)])
        removed = np.einsum("ij,ij->j", along, 2 * along - self._overlaps @ along)
        squares = np.maximum(np.einsum("ij,ij->i", scaled, scaled) - removed, 1e-18)
        cosines = (products / np.sqrt(squares)).astype(np.float32, copy=False)
        cosines = cosines.repeat(2, axis=1)[:, : len(hidden)]
        own, room, background = np.split(cosines, np.cumsum([len(self.states), len(self.room)]))
        return own, room.max(axis=0), background.max(axis=0)

    def voice_likeness(self, hidden: np.ndarray) -> float:
        """Of frames (frames, n): their mean's cosine with what the speaker's words all share."""
        own, background = (
            self._directions[: len(self.states)],
            self._directions[-len(self.background) :],
        )
        voice = own.mean(axis=0) - background.mean(axis=0)
        heard, voice = _unit(np.array([self.whiten(hidden.mean(axis=0)), voice]))
        return float(heard @ voice)

    @cached_property
    def _directions(self) -> np.ndarray:
        return _unit(np.vstack([self.states, self.room, self.background], dtype=np.float32))

    @cached_property
    def _table(self) -> np.ndarray:
        """The directions with the nuisance taken out, and under them its axes."""
        directions, axes = self._directions, self._nuisance
        return np.vstack([directions - (directions @ axes.T) @ axes, axes])

    @cached_property
    def _overlaps(self) -> np.ndarray:
        return self._nuisance @ self._nuisance.T

    @cached_property
    def _nuisance(self) -> np.ndarray:
        return self.nuisance.astype(np.float32)


def _products(table: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """table @ frames.T. A network's upper layers repeat, so the later columns are taken once."""
    split = frames.shape[1] // 3
    is_new = np.append(True, (frames[1:, split:] != frames[:-1, split:]).any(axis=1))[: len(frames)]
    upper = table[:, split:] @ frames[is_new, split:].T
    return table[:, :split] @ frames[:, :split].T + upper[:, is_new.cumsum() - 1]


def _unit(rows: np.ndarray) -> np.ndarray:
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-9
    return (rows / lengths[:, None]).astype(np.float32, copy=False)
