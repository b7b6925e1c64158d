"""Training the letter-to-sound network: cross-entropy on aligned letters, minimised by Adam."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from recognizer.lexicon.letter_alignment import AlignedEntry, Entry, align_letters
from recognizer.lexicon.letter_to_sound import (
    CONTEXT_SIZE,
    Contexts,
    LetterToSound,
    encode_letters,
)
from recognizer.lexicon.phones import Pronunciation

_EMBEDDING_WIDTH = 16
_BATCH = 512
_PEAK_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05


def train_letter_to_sound(
    entries: Sequence[Entry],
    *,
    hidden: tuple[int, ...] = (448, 320),
    epochs: int = 6,
    least_uses: int = 12,
    seed: int = 0,
) -> LetterToSound:
    """Learn from (word, phones) pairs. A sound with under `least_uses` is taken for a misprint."""
    aligned = align_letters(entries)
    uses = Counter(sound for _, word_sounds in aligned for sound in word_sounds)
    sounds = tuple(sorted(sound for sound in uses if uses[sound] >= least_uses))
    rows, targets = _examples(aligned, sounds)

    random = np.random.default_rng(seed)
    model = _untrained(sounds, hidden, random)
    optimiser = _Adam([model.embedding, *model.weights, *model.biases])
    batches = max(1, len(rows) // _BATCH)
    for _ in range(epochs):
        for batch in np.array_split(random.permutation(len(rows)), batches):
            progress = (optimiser.steps + 1) / (epochs * batches)
            rate = _PEAK_LEARNING_RATE * min(progress / 0.03, 1 - progress)  # a short warm-up
            optimiser.step(gradients(model, rows[batch], targets[batch]), rate)
    return model


def gradients(model: LetterToSound, rows: np.ndarray, targets: np.ndarray) -> list[np.ndarray]:
    """The mean cross-entropy's gradient for the embedding, each weight and each bias."""
    *inputs, log_probabilities = model.activations(rows)
    error = np.exp(np.maximum(log_probabilities, -30))  # subnormal floats are very slow
    error[np.arange(len(rows)), targets] -= 1
    error /= len(rows)
    weights: list[np.ndarray] = []
    biases: list[np.ndarray] = []
    for layer in reversed(range(len(inputs))):
        weights.insert(0, inputs[layer].T @ error)
        biases.insert(0, error.sum(axis=0))
        error = error @ model.weights[layer].T
        if layer > 0:
            error *= inputs[layer] > 0
    width = model.embedding.shape[1]
    cells = rows.astype(int)[:, :, None] * width + np.arange(width)
    embedding = np.bincount(cells.ravel(), error.ravel(), minlength=model.embedding.size)
    return [embedding.reshape(-1, width).astype(error.dtype), *weights, *biases]


def _examples(
    aligned: list[AlignedEntry], sounds: tuple[Pronunciation, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Every letter's context (n, CONTEXT_SIZE), and the sound (n,) that it should get."""
    numbers = {sound: number for number, sound in enumerate(sounds)}
    by_length = defaultdict(list)
    for word, word_sounds in aligned:
        if all(sound in numbers for sound in word_sounds):
            by_length[len(word)].append((word, [numbers[sound] for sound in word_sounds[::-1]]))
    contexts = Contexts(sounds)
    rows, targets = [], []
    for length, group in by_length.items():
        letters = np.array([encode_letters(word) for word, _ in group])
        chosen = np.array([word_sounds for _, word_sounds in group])
        for step in range(length):
            rows.append(contexts.describe(letters, chosen[:, :step]).astype(np.int16))
            targets.append(chosen[:, step])
    return np.concatenate(rows), np.concatenate(targets)


def _untrained(
    sounds: tuple[Pronunciation, ...], hidden: tuple[int, ...], random: np.random.Generator
) -> LetterToSound:
    widths = [CONTEXT_SIZE * _EMBEDDING_WIDTH, *hidden, len(sounds)]
    shapes = list(itertools.pairwise(widths))
    return LetterToSound(
        sounds,
        0.5 * random.standard_normal((Contexts(sounds).table_size, _EMBEDDING_WIDTH), np.float32),
        tuple(random.standard_normal(shape, np.float32) / shape[0] ** 0.5 for shape in shapes),
        tuple(np.zeros(outputs, np.float32) for _, outputs in shapes),
    )


class _Adam:
    """Adam with decoupled weight decay. It changes the parameters in place."""

    def __init__(self, parameters: list[np.ndarray]) -> None:
        self.steps = 0
        self._state = [(values, 0 * values, 0 * values) for values in parameters]

    def step(self, slopes: list[np.ndarray], rate: float) -> None:
        self.steps += 1
        unbiased_rate = rate * (1 - 0.99**self.steps) ** 0.5 / (1 - 0.9**self.steps)
        for (values, mean, square), slope in zip(self._state, slopes, strict=True):
            slope = slope + 1e-15  # keeps the averages of idle units from going subnormal
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            values *= 1 - rate * _WEIGHT_DECAY
            values -= unbiased_rate * mean / (np.sqrt(square) + 1e-8)
