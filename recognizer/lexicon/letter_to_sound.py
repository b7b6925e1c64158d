"""Guessing an English word's phones from its letters.

Each letter stands for a *sound*: no phone, one or two. A small network chooses it from the letters
around it and the sounds already chosen. It reads from the last letter to the first, because English
stress is counted from the end of the word.
"""

import functools
from dataclasses import dataclass

import numpy as np

from recognizer.data import FOLDER
from recognizer.files.archive import open_archive
from recognizer.files.disk import PathLike
from recognizer.lexicon.phones import Pronunciation

KIND = "letter-to-sound model"
VERSION = 1
MODEL_FILE = FOLDER / "english.letter-to-sound"

LETTERS = " 'abcdefghijklmnopqrstuvwxyz"  # the space lies beyond the word's ends
REACH = 5  # letters seen on each side
MEMORY = 4  # earlier sounds seen
LARGEST_COUNT = 11
CONTEXT_SIZE = 2 * REACH + 1 + MEMORY + 3
BEAM = 4


class Contexts:
    """Describes the moment of choosing a letter's sound, as rows of one embedding table."""

    def __init__(self, sounds: tuple[Pronunciation, ...]) -> None:
        marks = [[phone[-1] for phone in sound if phone[-1].isdigit()] for sound in sounds]
        self.vowels = np.array([len(mark) for mark in marks])
        self.stresses = np.array([mark.count("1") for mark in marks])
        self._first_count = len(LETTERS)
        self._first_sound = self._first_count + LARGEST_COUNT + 1
        self.table_size = self._first_sound + len(sounds)

    def describe(self, letters: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """(n, CONTEXT_SIZE) rows, for the letter that follows the `chosen` (n, step) sounds.

        `letters` is (n, REACH + length + REACH), from `encode_letters`.
        """
        count, step = chosen.shape
        history = np.zeros((count, MEMORY), dtype=int)
        history[:, : min(step, MEMORY)] = self._first_sound + chosen[:, ::-1][:, :MEMORY]
        counts = np.empty((count, 3), dtype=int)
        counts[:, 0] = self.vowels[chosen].sum(axis=1)
        counts[:, 1] = self.stresses[chosen].sum(axis=1)
        counts[:, 2] = letters.shape[1] - 2 * REACH - step - 1  # letters still to come
        window = letters[:, step : step + 2 * REACH + 1]
        return np.hstack([window, history, self._first_count + np.minimum(counts, LARGEST_COUNT)])


def encode_letters(word: str) -> np.ndarray:
    """A word's letters as indices, last letter first, with REACH spaces on each side."""
    return np.array([LETTERS.index(letter) for letter in " " * REACH + word[::-1] + " " * REACH])


@dataclass(frozen=True, eq=False)
class LetterToSound:
    """An embedding (table size, width), then rectified linear layers that score the `sounds`."""

    sounds: tuple[Pronunciation, ...]
    embedding: np.ndarray
    weights: tuple[np.ndarray, ...]
    biases: tuple[np.ndarray, ...]

    @functools.cached_property
    def contexts(self) -> Contexts:
        return Contexts(self.sounds)

    def pronounce(self, word: str) -> Pronunciation:
        """The likeliest phones of a word made of a to z and apostrophes, by beam search."""
        letters = np.tile(encode_letters(word), (BEAM, 1))
        chosen = np.zeros((1, 0), dtype=int)
        scores = np.zeros(1)
        for _ in word:
            rows = self.contexts.describe(letters[: len(chosen)], chosen)
            extended = scores[:, None] + self.log_probabilities(rows)
            best = np.argsort(-extended, axis=None)[:BEAM]
            parents, sounds = np.divmod(best, len(self.sounds))
            chosen, scores = np.column_stack([chosen[parents], sounds]), extended[parents, sounds]
        # The beam is in order, so this is its best guess that has a stressed vowel, if any has.
        winner = chosen[np.argmax(self.contexts.stresses[chosen].any(axis=1))]
        return tuple(phone for sound in winner[::-1] for phone in self.sounds[sound])

    def log_probabilities(self, rows: np.ndarray) -> np.ndarray:
        """(n, sounds) for (n, CONTEXT_SIZE) rows."""
        hidden = self.embedding[rows].reshape(len(rows), -1)
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            hidden = np.maximum(hidden @ weight + bias, 0)
        scores = hidden @ self.weights[-1] + self.biases[-1]
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    @classmethod
    def load(cls, path: PathLike) -> "LetterToSound":
        archive = open_archive(path, KIND, VERSION)
        with archive.interpreting():
            arrays = {name: array.astype(np.float32) for name, array in archive.arrays.items()}
            layers = range(archive.header["layers"])
            return cls(
                tuple(tuple(sound.split()) for sound in archive.header["sounds"]),
                arrays["embedding"],
                tuple(arrays[f"weight{layer}"] for layer in layers),
                tuple(arrays[f"bias{layer}"] for layer in layers),
            )


@functools.cache
def bundled_model() -> LetterToSound:
    """The model trained on CMUdict, loaded on first use."""
    return LetterToSound.load(MODEL_FILE)
