import runpy
from pathlib import Path

import pytest

from recognizer.lexicon.cmudict import look_up
from recognizer.lexicon.phones import unmarked

pytest.importorskip("huggingface_hub")
SCRIPT = runpy.run_path(Path(__file__).parents[2] / "scripts/preparation/synthesise_words.py")


def test_no_drawn_word_sounds_like_one_that_a_test_lists():
    listed = SCRIPT["draw_words"](3000, [])
    sounds = {unmarked(look_up(word)[0]) for word in listed}
    drawn = {unmarked(look_up(word)[0]) for word in SCRIPT["draw_words"](3000, listed)}
    assert len(sounds) == len(drawn) == 3000 and not sounds & drawn


def test_phones_become_the_symbols_that_the_voices_know():
    said = [SCRIPT["transcription"](look_up(word)[0]) for word in ("garden", "joker")]
    assert said == ["ɡˈɑːɹdən", "dʒˈəʊkəɹ"]
