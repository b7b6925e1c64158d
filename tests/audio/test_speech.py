import itertools
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from recognizer import data
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.audio.speech import loudest_speech, split_at_pauses
from recognizer.limits import MAX_SEGMENT_SECONDS

RATE = 16000
WORDS = ["six", "eight", "five", "x", "today", "three", "h", "star"]


def spoken(word):
    """A real word, trimmed to where it is within 30 dB of its peak."""
    samples = read_audio(Path(data.__file__).parent / "demo" / "test" / f"{word}.flac").samples
    frames = samples[: len(samples) // 160 * 160].reshape(-1, 160)
    loud = np.flatnonzero(frames.var(axis=1) > frames.var(axis=1).max() / 1000)
    return frames[loud[0] : loud[-1] + 1].ravel()


def noise(seconds, level=0.002):
    return level * np.random.default_rng(0).standard_normal(round(seconds * RATE), np.float32)


def read_aloud(pause=0.35, level=0.002):
    """The words with no silence before the first or after the last, and each one's times."""
    words = [spoken(word) for word in WORDS]
    starts = np.cumsum([0] + [len(word) + round(pause * RATE) for word in words[:-1]])
    samples = noise((starts[-1] + len(words[-1])) / RATE, level)
    times = []
    for start, word in zip(starts, words, strict=True):
        samples[start : start + len(word)] += word
        times.append((start / RATE, (start + len(word)) / RATE))
    return samples, times


def assert_found(segments, times):
    for segment, (start, end) in zip(segments, times, strict=True):
        assert start - 0.25 <= segment.start <= start + 0.001
        assert end - 0.001 <= segment.end <= end + 0.25


@pytest.mark.parametrize(
    ("level", "gain", "offset", "rate"),
    [
        (0, 1, 0, 16000),
        (0.01, 1, 0, 16000),
        (0.002, 1e-4, 0, 16000),
        (0.002, 0.05, 0.5, 16000),
        (0.002, 1, 0, 8000),
        (0.002, 1, 0, 22050),
    ],
)
def test_each_word_is_found_whole_at_any_noise_gain_offset_and_rate(level, gain, offset, rate):
    samples, times = read_aloud(level=level)
    audio = resample(Audio(samples * gain + offset, RATE), rate)
    assert_found(split_at_pauses([audio.samples], rate), times)


def test_segments_are_exact_cuts_whatever_the_size_of_the_blocks():
    samples, _ = read_aloud()
    whole = split_at_pauses([samples], RATE)
    for one, other in zip(whole, split_at_pauses(np.array_split(samples, 777), RATE), strict=True):
        assert (one.start, one.end) == (other.start, other.end)
        cut = samples[round(one.start * RATE) : round(one.end * RATE)]
        np.testing.assert_array_equal(other.audio.samples, cut)


def test_a_gap_as_long_as_a_stop_closure_does_not_split():
    samples, times = read_aloud(pause=0.15)
    assert_found(split_at_pauses([samples], RATE), [(0, times[-1][1])])


def test_a_word_is_given_out_within_half_a_second_of_its_end():
    samples = np.concatenate([noise(4), spoken("six"), noise(5)])
    blocks = iter(np.split(samples, len(samples) // 160))
    next(split_at_pauses(blocks, RATE))
    assert len(list(blocks)) / 100 >= 4.5


def test_words_are_still_found_after_the_room_gets_louder():
    samples, times = read_aloud(level=0.01)
    before = np.concatenate([noise(2, 0.0002), noise(4, 0.01)])
    segments = split_at_pauses([before, samples], RATE)
    assert_found(segments, [(start + 6, end + 6) for start, end in times])


@pytest.mark.parametrize(
    "samples",
    [np.zeros(0), np.ones(5), np.zeros(RATE), noise(20), np.insert(noise(2), RATE, [1, -1] * 20)],
    ids=["nothing", "five samples", "silence", "noise", "a click"],
)
def test_silence_noise_and_clicks_are_not_speech(samples):
    assert list(split_at_pauses([samples], RATE)) == []


def test_talk_without_pauses_is_cut_to_bounded_segments_and_none_is_lost():
    samples = np.tile(read_aloud(pause=0.05)[0], 5)
    segments = list(split_at_pauses([samples], RATE))
    assert len(segments) > 1
    assert max(segment.audio.seconds for segment in segments) <= MAX_SEGMENT_SECONDS
    assert sum(len(segment.audio.samples) for segment in segments) == len(samples)


def test_a_long_quiet_stream_is_not_kept_in_memory():
    blocks = itertools.repeat(noise(1), 60)
    tracemalloc.start()
    segments = list(split_at_pauses(blocks, RATE))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert segments == []
    assert peak < 1_500_000


def test_the_word_in_a_long_clip_is_preferred_to_a_louder_click_and_bang():
    samples, word = noise(30), 0.3 * spoken("six")
    samples[20 * RATE : 20 * RATE + len(word)] += word
    samples[5 * RATE : 5 * RATE + 40] += [1, -1] * 20
    samples[10 * RATE : 11 * RATE] += noise(1, 0.3) * np.exp(-np.arange(RATE) / 2000)
    assert_found([loudest_speech(Audio(samples, RATE))], [(20, 20 + len(word) / RATE)])


def test_a_short_clip_is_its_own_speech():
    audio = Audio(noise(1.9), RATE)
    assert loudest_speech(audio).audio is audio


@pytest.mark.parametrize("level", [0, 0.01])
def test_a_long_clip_without_speech_gives_a_short_stretch(level):
    assert loudest_speech(Audio(noise(5, level), RATE)).audio.seconds == 2
