"""Rebuild the bundled letter-to-sound model from CMUdict, and report its error on held-out words.

One word in twenty is held out by a hash, together with its forms in s and 's. A guess is scored
against the nearest of the word's pronunciations. Training takes about 3 minutes on one core.
"""

import argparse
import re
import zlib
from collections.abc import Callable

from letter_to_sound.training import save, train_letter_to_sound

from recognizer.lexicon import cmudict
from recognizer.lexicon.letter_to_sound import MODEL_FILE, LetterToSound
from recognizer.lexicon.phones import Pronunciation, unmarked

Dictionary = dict[str, tuple[Pronunciation, ...]]


def is_held_out(word: str) -> bool:
    """One word in twenty. "cat", "cats" and "cat's" fall on the same side."""
    return zlib.crc32(word.rstrip("'s").encode()) % 20 == 0


def edit_distance(first: Pronunciation, second: Pronunciation) -> int:
    above = list(range(len(second) + 1))
    for length, phone in enumerate(first, 1):
        row = [length]
        for index, other in enumerate(second):
            row.append(min(above[index] + (phone != other), above[index + 1] + 1, row[-1] + 1))
        above = row
    return above[-1]


def error_rates(
    guesses: dict[str, Pronunciation],
    truth: Dictionary,
    form: Callable[[Pronunciation], Pronunciation],
) -> str:
    """Word and phone error, each guess against the nearest of its word's pronunciations."""
    nearest = [
        min((edit_distance(form(guess), form(way)), len(way)) for way in truth[word])
        for word, guess in guesses.items()
    ]
    word_error = sum(edits > 0 for edits, _ in nearest) / len(nearest)
    phone_error = sum(edits for edits, _ in nearest) / sum(length for _, length in nearest)
    return f"word error {word_error:.1%}, phone error {phone_error:.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--report-only", action="store_true", help="score the bundled model")
    arguments = parser.parse_args()

    words = {word: ways for word, ways in cmudict.all_entries() if re.fullmatch("[a-z']+", word)}
    if not arguments.report_only:
        entries = [(word, way) for word in words if not is_held_out(word) for way in words[word]]
        print(f"training on {len(entries):,} pronunciations", flush=True)
        save(train_letter_to_sound(entries), MODEL_FILE)

    model = LetterToSound.load(MODEL_FILE)
    guesses = {word: model.pronounce(word) for word in words if is_held_out(word)}
    print(f"{len(guesses):,} held-out words; the model takes {MODEL_FILE.stat().st_size:,} bytes")
    print(f"ignoring stress: {error_rates(guesses, words, unmarked)}")
    print(f"with stress:     {error_rates(guesses, words, tuple)}")


if __name__ == "__main__":
    main()
