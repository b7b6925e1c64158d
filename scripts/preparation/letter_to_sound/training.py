"""Training the letter-to-sound network on aligned letters. Needs the `network` extra."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from letter_to_sound.alignment import AlignedEntry, Entry, align_letters
from recognizer.files.archive import save_archive
from recognizer.files.disk import PathLike
from recognizer.lexicon.letter_to_sound import (
    CONTEXT_SIZE,
    KIND,
    VERSION,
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
    # The tensors share the model's memory, so the optimiser changes the model itself.
    arrays = (model.embedding, *model.weights, *model.biases)
    parameters = [torch.from_numpy(array).requires_grad_() for array in arrays]
    optimiser = torch.optim.AdamW(parameters, betas=(0.9, 0.99), weight_decay=_WEIGHT_DECAY)
    count = max(1, len(rows) // _BATCH)
    orders = (random.permutation(len(rows)) for _ in range(epochs))
    batches = (batch for order in orders for batch in np.array_split(order, count))
    for done, batch in enumerate(batches, 1):
        progress = done / (epochs * count)
        rate = _PEAK_LEARNING_RATE * min(progress / 0.03, 1 - progress)  # a short warm-up
        optimiser.param_groups[0]["lr"] = rate
        scores = sound_scores(parameters, torch.from_numpy(rows[batch]).long())
        optimiser.zero_grad()
        functional.cross_entropy(scores, torch.from_numpy(targets[batch]).long()).backward()
        optimiser.step()
    return model


def sound_scores(parameters: Sequence[torch.Tensor], rows: torch.Tensor) -> torch.Tensor:
    """(n, sounds) for contexts (n, CONTEXT_SIZE), from the embedding, weights and biases."""
    embedding, *rest = parameters
    layers = list(zip(rest[: len(rest) // 2], rest[len(rest) // 2 :], strict=True))
    hidden = functional.embedding(rows, embedding).flatten(1)
    for weights, biases in layers[:-1]:
        hidden = functional.relu(hidden @ weights + biases)
    return hidden @ layers[-1][0] + layers[-1][1]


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


def save(model: LetterToSound, path: PathLike) -> None:
    arrays = {"embedding": model.embedding}
    for layer, (weight, bias) in enumerate(zip(model.weights, model.biases, strict=True)):
        arrays |= {f"weight{layer}": weight, f"bias{layer}": bias}
    header = {"sounds": [" ".join(sound) for sound in model.sounds], "layers": len(model.weights)}
    halved = {name: array.astype(np.float16) for name, array in arrays.items()}
    save_archive(path, KIND, VERSION, header, halved)
