import numpy as np
import pytest
from recordings import RATE, samples_of
from scipy.signal import resample_poly

from recognizer import Recognizer, enroll, load_model
from recognizer.audio.clip import Audio
from recognizer.decoding.decoder import Decoder
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.speakers.take import Take
from recognizer.verification.word_cost import score_takes, word_costs

WORDS = ("seven", "hello", "tomorrow", "star", "goodbye", "minus")
SPEEDS = (0.93, 1.0, 1.07)


@pytest.fixture(params=[None, "small"])
def model(request):
    return load_model(request.param)


@pytest.fixture
def benchmark(script):
    return script("unusual_speech")


def take(word, text=None, speed=1.0):
    samples = resample_poly(samples_of(word), 100, round(100 * speed)).astype(np.float32)
    return Take(Audio(samples, RATE), text or word, word)


def thrice(word, text=None):
    return [take(word, text, speed) for speed in SPEEDS]


def heard(speaker, model, words, said):
    listener = Recognizer(words, speaker=speaker, model=model, threshold=0)
    return [listener.recognize(take(word, speed=1.03).audio).word for word in said]


def test_a_words_cost_is_near_0_for_the_right_word_and_near_1_for_the_others(model):
    words = Decoder(model, [model.lexicon.pronounce(word) for word in WORDS])
    takes = score_takes(model, [ObservedClip(take(word).audio) for word in WORDS])
    costs = np.array([word_costs(words, each) for each in takes])
    assert costs.diagonal().min() > 0 and costs.diagonal().max() < 0.45
    assert 0.75 < np.median(costs[~np.eye(len(WORDS), dtype=bool)]) < 1.25


def test_a_labels_symbol_that_is_not_said_gets_a_warning(caplog):
    enroll([take("seven", "seven →")], "none")
    assert "'seven →' is read without its '→'" in caplog.text


def test_two_swapped_labels_are_named(model):
    takes = [*map(take, WORDS[2:]), take("seven", "hello"), take("hello", "seven")]
    assert enroll(takes, "none", model=model).left_out == (
        "seven: it sounds like 'seven', not 'hello'",
        "hello: it sounds like 'hello', not 'seven'",
    )


@pytest.mark.parametrize("said", ["hello", "tomorrow", "star"])
def test_a_lone_word_is_never_said_to_sound_like_itself(model, said):
    left_out = enroll([take("seven"), take(said, "seven")], "none", model=model).left_out
    assert set(left_out) <= {f"{said}: it does not sound like 'seven'"}


def test_words_that_start_with_a_stutter_are_kept_and_still_known_without_it(model, benchmark):
    takes = [benchmark.stuttered(each) for word in WORDS[:3] for each in thrice(word)]
    speaker = enroll([*takes, *map(take, WORDS[3:])], model=model)
    assert not speaker.left_out
    assert heard(speaker, model, WORDS, WORDS) == list(WORDS)


def test_words_said_as_they_are_spelt_are_not_learnt(model):
    speaker = enroll([each for word in WORDS for each in thrice(word)], "none", model=model)
    assert not speaker.learnt and not speaker.left_out


def test_listed_words_that_are_said_as_each_other_are_learnt_unasked(model):
    names = WORDS[1:] + WORDS[:1]
    takes = [each for pair in zip(WORDS, names, strict=True) for each in thrice(*pair)]
    speaker = enroll(takes, model=model)
    assert heard(speaker, model, WORDS, WORDS) == list(names) and not speaker.left_out


def test_a_word_learnt_unasked_is_still_known_as_it_is_spelt(model):
    speaker = enroll([*map(take, WORDS), *thrice("today", "Nine.")], model=model)
    assert heard(speaker, model, ["nine", *WORDS], ["today", "nine"]) == ["nine", "nine"]


def test_a_stray_among_a_words_examples_is_outvoted(model):
    takes = [*map(take, WORDS), *thrice("today", "fish"), take("star", "fish")]
    speaker = enroll(takes, model=model)
    assert speaker.left_out == ("star: it sounds like 'star', not 'fish'",)
    assert heard(speaker, model, ["fish", *WORDS], ["today", "star"]) == ["fish", "star"]


def test_one_words_recordings_filed_under_another_enrolled_word_are_not_learnt(model):
    takes = [each for word in WORDS for each in thrice(word)] + thrice("star", "kitchen")
    speaker = enroll(takes, "none", model=model)
    assert not speaker.learnt and len(speaker.left_out) == 3


@pytest.mark.corpus
def test_under_one_right_label_in_a_hundred_is_dropped_on_the_hard_sets(model, benchmark, speech):
    sets = (benchmark.speakers_of(speech / name, ["enroll"]) for name in benchmark.HARD_SETS[1:])
    assert benchmark.dropped(model, (takes for each in sets for takes in each)).share < 0.01


@pytest.mark.corpus
def test_stutters_are_kept_while_swaps_and_noise_are_caught(model, benchmark, speech):
    def speakers():
        return benchmark.speakers_of(speech / "commands", ["enroll"], 12)

    assert benchmark.dropped(model, speakers(), benchmark.stuttered).share < 0.01
    assert benchmark.swaps_caught(model, speakers()).share >= 0.8
    assert benchmark.noise_caught(model, speakers(), speech / "noise").share >= 0.8


@pytest.mark.corpus
def test_nine_in_ten_words_said_ones_own_way_are_known_after_three_examples(
    model, benchmark, speech
):
    both = ["enroll", "test"]
    commands = benchmark.speakers_of(speech / "commands", both, 8)
    assert benchmark.own_way(model, commands, lambda _: benchmark.OTHER_WORDS.split()).share >= 0.9


@pytest.mark.corpus
def test_nine_in_ten_arabic_words_are_known_under_their_english_meanings(benchmark, speech):
    arabic = benchmark.speakers_of(speech / "arabic", ["enroll", "test"], text=benchmark.meaning_of)
    assert benchmark.own_way(load_model(), arabic).share >= 0.9
