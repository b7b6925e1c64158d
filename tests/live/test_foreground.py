from copy import copy
from types import SimpleNamespace

import numpy as np
import pytest
from recordings import RATE, reading_of, samples_of

from recognizer.audio.clip import Audio
from recognizer.decoding.results import Alternative, Result
from recognizer.live.foreground import foreground
from recognizer.live.long_clips import recognize_clip

LENGTH, START = round(1.95 * RATE), round(0.6 * RATE)
TALK = reading_of(["november", "whiskey", "foxtrot"], 0.02)[0][:LENGTH]
HISS = np.random.default_rng(0).standard_normal(LENGTH, np.float32)


def over(background, under_db, word="five"):
    samples, clip = samples_of(word), background / background.std()
    clip = clip * samples.std() * 10 ** (-under_db / 20)
    clip[START : START + len(samples)] += samples
    return Audio(clip, RATE)


def test_a_word_is_cut_out_of_quieter_talk():
    wide, tight = foreground(over(TALK, 10))
    assert 0.45 < wide.start < tight.start < 0.75 and 1.0 < tight.end < wide.end < 1.5


@pytest.mark.parametrize(
    "audio",
    [over(TALK, 0), over(TALK, 40), over(HISS, 10), Audio(0 * HISS, RATE), Audio(HISS[:9], RATE)],
    ids=["equal talk", "faint talk", "steady noise", "silence", "too short"],
)
def test_nothing_is_cut_out_of_anything_else(audio):
    assert foreground(audio) == []


def test_most_words_are_accepted_over_a_television(digits):
    heard = [digits.recognize(over(TALK, 10, word)).word == word for word in digits.words]
    assert sum(heard) >= 7


def test_a_doubtful_word_in_a_long_clip_is_tried_again_with_what_lies_around_it(digits):
    vocabulary, spans = copy(digits.vocabulary), []

    def recognize(segment):
        spans.append((segment.start, segment.end))
        return Result("five", 0.9 if spans[1:] else 0.1, segment.start, segment.end, (), ())

    vocabulary.recognize = recognize
    result = recognize_clip(vocabulary, Audio(reading_of(["five"], 1.0)[0], RATE))
    assert result.confidence == 0.9
    assert np.subtract(spans[1], spans[0]) == pytest.approx([-0.2, 0.2], abs=1e-3)


@pytest.mark.parametrize(
    ("said", "wider", "answer"),
    [
        (["five"], ("stop", 0.6), ("stop", 0.6)),
        (["five"], ("stop", 0.4), ("up", 0.9)),
        (["five"], ("up", 0.6), ("up", 0.9)),
        (["five", "nine"], ("stop", 1.0), ("up", 0.9)),
    ],
    ids=["another word", "in doubt", "the same word", "other speech is near"],
)
def test_a_wider_cut_of_a_lone_word_overrules_a_sure_answer(digits, said, wider, answer):
    vocabulary, cuts = copy(digits.vocabulary), []

    def recognize(segment):
        word, confidence = wider if cuts[len(said) - 1 :] else ("up", 0.9)
        cuts.append(segment)
        alternatives = (Alternative(word, confidence),)
        return Result(word, confidence, segment.start, segment.end, alternatives, ())

    vocabulary.recognize = recognize
    result = recognize_clip(vocabulary, Audio(reading_of(said, 1.0)[0], RATE))
    assert (result.word, result.confidence) == answer


@pytest.mark.parametrize(("intents", "answer"), [((), "part"), (("TurnOn",), "whole")])
def test_a_doubtful_sentence_is_not_cut_down_to_its_loudest_word(intents, answer):
    def recognize(segment):
        text, confidence = ("part", 0.9) if segment.start else ("whole", 0.4)
        return Result(text, confidence, segment.start, segment.end, (), ())

    vocabulary = SimpleNamespace(intents=intents, recognize=recognize)
    assert recognize_clip(vocabulary, over(TALK, 10)).word == answer
