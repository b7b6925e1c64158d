import gc
import tracemalloc

import numpy as np
import pytest
from recordings import RATE, reading_of, samples_of
from scipy.signal import resample_poly

from recognizer import IsowordError, Recognizer, load_model
from recognizer.audio.clip import Audio
from recognizer.live.long_clips import main_speech

WORDS = ["six", "zero", "five", "seven", "nine"]
SENTENCE = ["hello", "tomorrow", "seven", "november", "goodbye"]


def spoken(word):
    """A real word, trimmed to where it is within 30 dB of its peak."""
    samples = samples_of(word)
    frames = samples[: len(samples) // 160 * 160].reshape(-1, 160)
    loud = np.flatnonzero(frames.var(axis=1) > frames.var(axis=1).max() / 1000)
    return frames[loud[0] : loud[-1] + 1].ravel()


def noise(seconds, level=5e-4):
    return level * np.random.default_rng(0).standard_normal(round(seconds * RATE), np.float32)


def scene(*events):
    """Words, samples and pauses (in seconds) in turn, in a quiet room."""
    parts = [
        spoken(e) if isinstance(e, str) else np.zeros(round(e * RATE)) if np.isscalar(e) else e
        for e in (0.6, *events, 0.8)
    ]
    samples = np.concatenate(parts)
    return samples + noise(len(samples) / RATE)


def heard(recognizer, samples, **options):
    return [r.word for r in recognizer.recognize_all(samples, rate=RATE, **options) if r.word]


def fed(stream, chunks):
    return [result for chunk in chunks for result in stream.feed(chunk)] + stream.finish()


@pytest.mark.parametrize(
    ("gain", "offset", "rate"), [(1, 0, 16000), (1e-4, 0, 8000), (0.1, 0.5, 22050), (1, 0, 48000)]
)
def test_each_word_is_found_with_its_times_at_any_gain_offset_and_rate(digits, gain, offset, rate):
    samples, spans = reading_of(WORDS, pause=0.35)
    results = list(
        digits.recognize_all(resample_poly(samples, rate, RATE) * gain + offset, rate=rate)
    )
    assert [result.word for result in results] == WORDS
    for result, (start, end) in zip(results, spans, strict=True):
        assert start - 0.1 < result.start < start + 0.25 and end - 0.3 < result.end < end + 0.1


@pytest.mark.parametrize("spot", [False, True])
def test_the_results_do_not_depend_on_the_chunks(digits, spot):
    mono = (scene("six", 0.1, "nine", 0.5, "hello", 0.3, "zero") * 32767).astype("<i2")
    stereo = np.column_stack([mono // 3, -mono])
    whole = fed(digits.stream(RATE, channels=2, spot=spot), [stereo])
    assert len(whole) >= 3
    cuts = np.sort(np.random.default_rng(0).integers(0, len(mono), 300))
    data = stereo.tobytes()
    for chunks in np.split(stereo, cuts), [data[n : n + 333] for n in range(0, len(data), 333)]:
        assert fed(digits.stream(RATE, channels=2, spot=spot), chunks) == whole


def test_a_word_is_answered_within_a_third_of_a_second(digits):
    delays = []
    for word in WORDS:
        stream, samples = digits.stream(RATE), scene(word)
        chunks = np.split(samples, len(samples) // 160)
        answered = next(n for n, chunk in enumerate(chunks, 1) if stream.feed(chunk))
        delays.append(answered / 100 - (len(samples) / RATE - 0.8))
    assert np.median(delays) <= 0.3 and max(delays) < 0.45


def test_a_word_that_fills_the_whole_stream_is_found(digits):
    assert [heard(digits, spoken(word)) for word in WORDS] == [[word] for word in WORDS]


def test_chained_commands_are_each_found(digits):
    assert heard(digits, scene("six", 0.1, "nine", 0.1, "five")) == ["six", "nine", "five"]


def test_false_starts_and_a_hiss_before_a_word_are_passed_over(digits):
    start = spoken("nine")[:2400] * np.hanning(2400) ** 0.25
    assert heard(digits, scene(start, 0.12, start, 0.12, "nine")) == ["nine"]
    assert heard(digits, scene(noise(0.3, 0.05) * np.hanning(4800), 0.15, "five")) == ["five"]


def test_a_word_in_a_sentence_is_no_command_but_can_be_spotted():
    recognizer = Recognizer(["seven", "zero"])
    for words in SENTENCE, SENTENCE[2:], SENTENCE[:3]:
        assert heard(recognizer, scene(*words)) == []
        assert heard(recognizer, scene(*words), spot=True) == ["seven"]


def test_a_lone_word_amid_halting_talk_is_no_command_until_that_is_over():
    recognizer, halting = Recognizer(["zero"]), [*SENTENCE[:2], 0.7] * 4
    assert heard(recognizer, scene(*SENTENCE, 0.7, "zero")) == ["zero"]
    assert heard(recognizer, scene(*halting, "zero")) == []
    assert heard(recognizer, scene(*halting, 6.0, "zero")) == ["zero"]


def test_commands_are_found_over_faint_talk_and_its_words_are_not(digits):
    samples = scene("nine", 1.5, "five", 1.5, "nine", 2.0)
    talk = np.concatenate([scene(*SENTENCE, 0.4, "zero")] * 2)
    assert heard(digits, samples + 0.07 * talk[: len(samples)]) == ["nine", "five", "nine"]


def test_a_phrase_may_pause_and_its_first_word_may_be_a_command_too():
    recognizer = Recognizer(["hello", "hello tomorrow", "tomorrow", "seven today"])
    assert heard(recognizer, scene("hello", 0.3, "tomorrow")) == ["hello tomorrow"]
    assert heard(recognizer, scene("hello", 0.9, "tomorrow")) == ["hello", "tomorrow"]
    assert heard(recognizer, scene("seven", 0.9, "today")) == ["seven today"]


def test_a_clips_phrase_may_pause_and_its_phones_leave_the_pause_out():
    samples = np.concatenate([spoken("two"), noise(0.5), spoken("six")])
    result = Recognizer(["two", "six", "two six"]).recognize(samples, rate=RATE)
    assert result.word == "two six"
    assert 0.4 < result.phones[2].start - result.phones[1].end < 0.6


def test_the_words_can_change_between_chunks_even_within_a_word(digits):
    stream, samples = digits.stream(RATE), scene("tomorrow")
    assert [result.word for result in stream.feed(scene("six"))] == ["six"]
    assert stream.feed(samples[: RATE + 2000]) == []
    stream.set_words(["today", "tomorrow"])
    with pytest.raises(IsowordError, match="no words"):
        stream.set_words([])
    assert [r.word for r in fed(stream, [samples[RATE + 2000 :], scene("six")])] == [
        "tomorrow",
        None,
    ]
    assert "six" in digits.words


@pytest.mark.parametrize(
    "samples",
    [np.zeros(0), np.ones(5), np.zeros(RATE), noise(20), np.insert(noise(2), RATE, [1, -1] * 20)],
    ids=["nothing", "five samples", "silence", "noise", "a click"],
)
def test_silence_noise_and_clicks_give_no_result(digits, samples):
    assert fed(digits.stream(RATE), [samples]) == []


@pytest.mark.parametrize("chunk", [[np.nan], np.zeros((4, 2)), "text", 1.0])
def test_a_bad_chunk_is_refused_and_the_stream_goes_on(digits, chunk):
    stream = digits.stream(RATE)
    with pytest.raises(IsowordError, match="stream: "):
        stream.feed(chunk)
    assert [result.word for result in fed(stream, [scene("six")])] == ["six"]
    with pytest.raises(IsowordError, match="has finished"):
        stream.feed([0.0])


@pytest.mark.parametrize("spot", [False, True])
def test_memory_is_flat_in_talk_that_never_pauses(digits, spot):
    stream, talk = digits.stream(RATE, spot=spot), np.concatenate([spoken(w) for w in SENTENCE])
    stream.feed(talk)
    tracemalloc.start()
    held = []
    for _ in range(14):
        stream.feed(talk)
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(held) < 15 * RATE * 4 + 300_000  # 40 s were fed


def test_the_word_in_a_long_clip_is_preferred_to_a_louder_click_and_bang(digits):
    samples, word = noise(30, 0.002), 0.3 * spoken("six")
    samples[20 * RATE : 20 * RATE + len(word)] += word
    samples[5 * RATE : 5 * RATE + 40] += [1, -1] * 20
    samples[10 * RATE : 11 * RATE] += noise(1, 0.3) * np.exp(-np.arange(RATE) / 2000)
    assert digits.recognize(samples, rate=RATE).word == "six"
    found = main_speech(load_model(), Audio(samples, RATE))
    assert 19.7 < found.start <= 20 and -0.1 <= found.end - 20 - len(word) / RATE < 0.3


@pytest.mark.parametrize("level", [0, 0.01])
def test_a_long_clip_without_speech_gives_a_short_stretch(level):
    assert main_speech(load_model(), Audio(noise(5, level), RATE)).audio.seconds == 2


def test_a_sound_that_keeps_swelling_is_heard_to_its_end(digits):
    swelling = noise(4, 1e-4) * np.geomspace(1, 3000, 4 * RATE)
    assert heard(digits, scene(swelling, 1.0, "six")) == ["six"]


@pytest.mark.parametrize("model", ["small", None])
def test_false_starts_do_not_put_a_short_clip_in_doubt(model):
    start = spoken("nine")[:2400] * np.hanning(2400) ** 0.25
    samples = scene(start, 0.12, start, 0.12, "nine")[RATE // 2 : -RATE // 2]
    result = Recognizer(WORDS, model=model).recognize(samples, rate=RATE)
    assert len(samples) < 2 * RATE and result.word == "nine" and result.start > 0.5
