"""Taught words and sounds on real recordings, scored as their benchmark scores them."""

import numpy as np
import pytest

pytestmark = pytest.mark.corpus
SPEAKERS = 3  # of each set; the first of `own-words` are its hardest


@pytest.fixture
def benchmark(script):
    return script("taught_words")


@pytest.mark.parametrize(
    ("name", "takes", "least"),
    [("atypical", 3, 83), ("atypical", 1, 60), ("own-words", 1, 88), ("arabic", 1, 94)],
)
def test_taught_words_are_right_and_accepted(benchmark, speech, name, takes, least):
    assert benchmark.TaughtSet(speech / name, takes, speakers=SPEAKERS).rates()[1] >= least


def test_few_of_a_speakers_other_words_are_accepted(benchmark, speech):
    _, kept, accepted = benchmark.TaughtSet(speech / "own-words", 3, None, SPEAKERS, 2).rates()
    assert kept >= 96 and accepted <= 25


def test_own_words_are_found_live_and_told_from_other_voices(benchmark, speech):
    taught = benchmark.TaughtSet(speech / "own-words", 3, speakers=SPEAKERS)
    for talk, least in ((None, 85), (speech / "talk", 70)):
        assert np.mean([each.found for each in benchmark.live_scores(taught, talk)]) >= least
    kept, accepted, kept_elsewhere, accepted_elsewhere = benchmark.voice_rates(taught)
    assert min(kept, kept_elsewhere) >= 80 and max(accepted, accepted_elsewhere) < 20


def test_words_that_were_taught_in_noise_are_accepted_in_quiet(benchmark, speech):
    rates = benchmark.room_rates(benchmark.TaughtSet(speech / "own-words", 3, speakers=2))
    assert min(rates.values()) >= 70


def test_sounds_are_commands_and_talk_is_none_of_them(benchmark, script, speech):
    takes = script("sound_commands").synthetic(8, np.random.default_rng(0))
    right, live, in_talk = benchmark.sound_scores(takes, None, speech / "talk")
    assert min(right, live.found) >= 85 and in_talk == 0
