import numpy as np
import pytest

from recognizer.live.audio_buffer import AudioBuffer

RATE = 16000


def background_under(loud_seconds):
    """In decibels, of a hiss that is 12 dB louder at the start of every two seconds."""
    times = np.arange(8 * RATE) / RATE
    hiss = np.random.default_rng(0).standard_normal(len(times), np.float32)
    buffer = AudioBuffer(RATE, 0.01)
    buffer.append(np.where(times % 2 < loud_seconds, 4 * hiss, hiss)[:, None])
    buffer.measure(buffer.frames)
    peak = np.median(buffer.levels(5, 25))
    return buffer.background(peak - 5) - peak


def test_the_background_is_what_is_heard_between_the_words():
    assert background_under(0.3) == pytest.approx(-12, abs=1.5)


def test_talk_that_is_mostly_as_loud_as_the_word_is_no_background_to_it():
    assert background_under(1.1) == -np.inf
