import io
from concurrent.futures import ThreadPoolExecutor

import av
import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of, samples_of
from scipy.signal import lfilter, resample_poly

import recognizer
from recognizer import IsowordError, Recognizer

WORDS = ("zero", "two", "six", "seven", "nine")


def encoded(samples, rate=RATE, format="WAV", subtype=None):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, format=format, subtype=subtype)
    return buffer.getvalue()


def compressed(samples, container, codec):
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=container) as output:
        stream = output.add_stream(codec, rate=48000, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts = RATE, 0
        output.mux(stream.encode(frame) + stream.encode(None))
    return buffer.getvalue()


def in_room_noise(samples):
    room = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 1e-3, 30 * RATE))
    room[17 * RATE : 17 * RATE + len(samples)] += samples
    return encoded(room)


def tightly_trimmed(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())
    return encoded(samples[loud[0] : loud[-1]])


FORMS = {
    "24-bit extensible": lambda x: encoded(x, format="WAVEX", subtype="PCM_24"),
    "float": lambda x: encoded(x, subtype="FLOAT"),
    "mu-law at 8 kHz": lambda x: encoded(resample_poly(x, 1, 2), 8000, subtype="ULAW"),
    "upsampled telephone": lambda x: encoded(resample_poly(resample_poly(x, 1, 2), 6, 1), 48000),
    "11 kHz": lambda x: encoded(resample_poly(x, 441, 640), 11025),
    "44.1 kHz": lambda x: encoded(resample_poly(x, 441, 160), 44100),
    "96 kHz": lambda x: encoded(resample_poly(x, 6, 1), 96000),
    "a silent channel": lambda x: encoded(np.column_stack([0 * x, x])),
    "an inverted channel": lambda x: encoded(np.column_stack([x, -x])),
    "very quiet": lambda x: encoded(x / 200),
    "clipped": lambda x: encoded(np.clip(4 * x / np.abs(x).max(), -1, 1)),
    "DC-shifted": lambda x: encoded(x / 2 + 0.3),
    "between digital silences": lambda x: encoded(np.pad(x, RATE // 2)),
    "tightly trimmed": tightly_trimmed,
    "in 30 s of room noise": in_room_noise,
    "Ogg": lambda x: encoded(x, format="OGG"),
    "MP3": lambda x: compressed(x, "mp3", "libmp3lame"),
    "m4a": lambda x: compressed(x, "ipod", "aac"),
    "WebM": lambda x: compressed(x, "webm", "libopus"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_recording_gives_the_clean_files_word(digits, form):
    assert tuple(digits.recognize(FORMS[form](samples_of(word))).word for word in WORDS) == WORDS


def test_the_times_of_a_word_in_a_long_clip_are_those_of_the_clip(digits):
    result = digits.recognize(in_room_noise(samples_of("seven")))
    assert 16.9 < result.start < 17.3 and 17.4 < result.end < 18.1


def test_an_array_gives_the_files_result_and_needs_its_rate(digits, demo):
    from_file = digits.recognize(demo / "test" / "six.flac")
    assert digits.recognize(samples_of("six"), rate=RATE) == from_file
    with pytest.raises(IsowordError, match="rate"):
        digits.recognize(samples_of("six"))


@pytest.mark.parametrize("length", [1, 50, 700, RATE, 5 * RATE])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_hiss_of_any_length_are_none_of_the_words(digits, length, level):
    result = digits.recognize(level * np.random.default_rng(0).normal(size=length), rate=RATE)
    assert result.word is None and 0 <= result.confidence < 0.3


def test_words_outside_the_list_are_rejected(digits):
    outside = ("hello", "goodbye", "pause", "plus", "star", "today", "tomorrow", "w", "x")
    assert sum(digits.recognize(samples_of(w), rate=RATE).word is not None for w in outside) <= 1


def test_no_clip_depends_on_those_before_it_or_beside_it(digits):
    clips = [samples_of(word) * gain for word in WORDS for gain in (1, 0.01)]
    alone = [Recognizer(digits.words).recognize(clip, rate=RATE) for clip in clips]
    with ThreadPoolExecutor(8) as threads:
        together = list(threads.map(lambda clip: digits.recognize(clip, rate=RATE), clips * 4))
    assert together == alone * 4


def test_numerals_and_phrases_keep_the_users_spelling():
    listener = Recognizer(["7", "Hello Tomorrow", "hello", "tomorrow", "9"])
    assert listener.recognize(samples_of("seven"), rate=RATE).word == "7"
    phrase = reading_of(["hello", "tomorrow"], pause=0)[0]
    assert listener.recognize(phrase, rate=RATE).word == "Hello Tomorrow"


def test_recognize_all_answers_before_the_stream_has_ended(digits):
    blocks = iter(np.array_split(reading_of(WORDS)[0], 100))
    results = digits.recognize_all(blocks, rate=RATE)
    assert next(results).word == WORDS[0]
    assert len(list(blocks)) > 60


def test_the_library_prints_nothing(capfd, demo):
    Recognizer(["two", "too", "blorptak"]).recognize(demo / "test" / "two.flac")
    assert capfd.readouterr() == ("", "")


def test_every_public_name_exists_and_is_documented(demo):
    manual = (demo.parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    for name in recognizer.__all__:
        assert getattr(recognizer, name).__doc__ and f"`{name}" in manual
