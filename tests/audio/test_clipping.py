import numpy as np
import pytest
from recordings import RATE, samples_of

from recognizer import enroll
from recognizer.audio.clipping import MOST_CLIPPED, clipped_share, declipped


@pytest.mark.parametrize(("limit", "gain"), [(1, 10), (0.2, 10), (1, 2)])
def test_the_share_is_that_of_the_samples_that_were_cut_off(limit, gain):
    loud = gain * limit * samples_of("five") / np.abs(samples_of("five")).max()
    truth = np.mean(np.abs(loud) >= limit)
    assert clipped_share(loud.clip(-limit, limit)) == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("hertz", [0, 90, 440, 2000])
def test_silence_and_a_tone_at_full_scale_are_not_clipped(hertz):
    assert clipped_share(np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE)) < MOST_CLIPPED


@pytest.mark.parametrize("limits", [(-0.3, 0.3), (-0.4, 0.25)])
def test_declipping_halves_the_error_and_keeps_what_was_not_clipped(limits):
    word = samples_of("five") / np.abs(samples_of("five")).max()
    clipped = word.clip(*limits)
    mended, is_kept = declipped(clipped), (word > 0.99 * limits[0]) & (word < 0.99 * limits[1])
    assert np.array_equal(mended[is_kept], word[is_kept]) and declipped(word) is word
    for side in word > 0, word < 0:
        assert np.sum((mended - word)[side] ** 2) < np.sum((clipped - word)[side] ** 2) / 2


def test_enrolling_names_a_clipped_take_once_and_keeps_it():
    gains = {"seven": 1, "five": 30, "hello": 30}
    takes = [(((gain * samples_of(word)).clip(-1, 1), RATE), word) for word, gain in gains.items()]
    speaker = enroll(takes)
    [advice] = speaker.advice
    assert advice.startswith(f"{speaker.takes[1].name} (and 1 more): is clipped; lower the")
    assert len(speaker.takes) == 3
