import itertools
import re
import zlib

import numpy as np
import pytest

from recognizer.lexicon import cmudict
from recognizer.lexicon.letter_to_sound import LetterToSound, bundled_model
from recognizer.lexicon.phones import unmarked


def toy_entry(letters):
    """A language in which "h" is silent, "x" is two phones, and "c" is soft before "i"."""
    word = "".join(letters)
    sounds = {"a": "AA1", "i": "IY1", "h": "", "x": "K S", "c": "K", "s": "S", "t": "T"}
    return word, tuple(" ".join(sounds[letter] for letter in word.replace("ci", "si")).split())


TOY = [toy_entry(letters) for letters in itertools.product("hxct", "ai", "hxct", "ai", "hxct")]


def test_alignment_finds_silent_letters_and_letters_with_two_phones(script):
    align_letters = script("letter_to_sound.alignment").align_letters
    aligned = dict(align_letters([*TOY, ("x", ("EH1", "K", "S"))]))
    assert aligned["haxit"] == ((), ("AA1",), ("K", "S"), ("IY1",), ("T",))
    assert "x" not in aligned


def test_a_trained_and_saved_model_applies_a_spelling_rule_to_new_words(script, tmp_path):
    pytest.importorskip("torch")
    training = script("letter_to_sound.training")
    taught = [entry for index, entry in enumerate(TOY) if index % 7]
    training.save(
        training.train_letter_to_sound(taught, hidden=(32,), epochs=100), tmp_path / "toy"
    )
    model = LetterToSound.load(tmp_path / "toy")
    assert [(word, model.pronounce(word)) for word, _ in TOY[::7]] == TOY[::7]


def test_the_bundled_model_gets_most_held_out_words_right_and_stresses_them():
    held_out = [
        (word, ways)
        for word, ways in cmudict.all_entries()
        if zlib.crc32(word.rstrip("'s").encode()) % 20 == 0 and re.fullmatch("[a-z']+", word)
    ][::20]
    guesses = [(bundled_model().pronounce(word), ways) for word, ways in held_out]
    assert np.mean([unmarked(guess) in map(unmarked, ways) for guess, ways in guesses]) > 0.65
    assert np.mean([guess in ways for guess, ways in guesses]) > 0.55
