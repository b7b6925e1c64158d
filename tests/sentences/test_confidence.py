"""A sentence is obeyed only if each word that matters was said."""

import numpy as np
import pytest
import soundfile
import yaml
from recordings import RATE, reading_of

from recognizer import IsowordError, Recognizer

DIGITS = ["one", "two", "three", "four", "five", "six", "eight", "nine"]
LONG = ["hello", "today", "one", "plus", "two", "minus"]


@pytest.fixture
def listener(tmp_path):
    def of(*templates, values=DIGITS, skip_words=(), **options):
        intents = {f"Do{n}": {"data": [{"sentences": [text]}]} for n, text in enumerate(templates)}
        content = {"intents": intents, "lists": {"digit": {"values": list(values)}}}
        (tmp_path / "it.yaml").write_text(yaml.safe_dump(content | {"skip_words": [*skip_words]}))
        return Recognizer(sentences=tmp_path / "it.yaml", **options)

    return of


def hear(recognizer, words, pause=0.02):
    return recognizer.recognize(reading_of(words, pause)[0], rate=RATE)


@pytest.mark.parametrize("unlisted", ["seven", "zero", "today"])
def test_a_long_sentence_does_not_hide_one_wrong_word(listener, unlisted):
    sums = listener(" ".join(LONG) + " {digit}")
    assert hear(sums, [*LONG, "six"]).slots == {"digit": "six"}
    assert hear(sums, [*LONG, unlisted]).word is None


def test_each_slot_has_its_own_confidence_and_the_sentence_the_least(listener):
    result = hear(listener("{digit:a} plus {digit:b}", threshold=0), ["six", "plus", "seven"])
    assert result.slot_confidences["a"] > 0.8 and result.slot_confidences["b"] < 0.3
    assert result.confidence <= result.slot_confidences["b"] + 1e-9


def test_alternatives_mean_something_else_and_share_the_confidence(listener):
    words = listener("(plus|plusse) {digit}", values=["two", "too", "six"], top=5)
    first, second, *_ = alternatives = hear(words, ["plus", "two"]).alternatives
    assert {first.word.split()[1], second.word.split()[1]} == {"two", "too"}
    assert [first.confidence, second.confidence] == pytest.approx([0.5, 0.5], abs=0.05)
    assert len({each.word.split()[1] for each in alternatives}) == len(alternatives)


def test_doubts_about_two_words_multiply(listener):
    sums = listener("{digit:a} plus {digit:b}", values=["two", "too", "six"])
    assert hear(sums, ["six", "plus", "two"]).confidence == pytest.approx(0.5, abs=0.03)
    assert hear(sums, ["two", "plus", "two"]).confidence == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    "words",
    [["whiskey", "six", "plus", "two"], ["six", "plus", "hello", "two"]],
    ids=["before", "inside"],
)
def test_other_speech_between_pauses_is_passed_over_in_a_clip_and_live(listener, words):
    sums, sound = listener("{digit:a} plus {digit:b}"), reading_of(words, 0.25)[0]
    assert sums.recognize(sound, rate=RATE).slots == {"a": "six", "b": "two"}
    assert [each.word for each in sums.recognize_all(sound, rate=RATE) if each.word] == [
        "six plus two"
    ]


def test_a_sentence_that_is_strewn_through_talk_is_refused(listener):
    words = ["six", "whiskey", "foxtrot", "plus", "november", "sierra", "two"]
    assert hear(listener("{digit:a} plus {digit:b}"), words, 0.25).word is None


def test_skip_words_are_heard_at_both_ends_and_soak_up_nothing_else(listener):
    sums = listener("plus {digit}", skip_words=["hello", "today"])
    said = ["hello", "today", "plus", "six", "today", "hello"]
    assert hear(sums, said).word == " ".join(said)
    assert hear(sums, ["plus", "six", "november"]).word is None


def test_a_long_list_joins_no_two_templates(listener):
    values = [f"{a} {b}" for a in DIGITS for b in (*DIGITS, "zero")]
    sums = listener("plus {digit} today", "minus {digit} tomorrow", values=values)
    assert hear(sums, ["minus", "six", "two", "tomorrow"]).slots == {"digit": "six two"}
    assert hear(sums, ["plus", "six", "two", "tomorrow"]).word is None


@pytest.mark.parametrize("name", ["Do0", "digit", "Plus"])
def test_an_intent_a_list_or_a_word_may_ask_for_more(listener, name):
    strict = listener("plus {digit}", "hello today", thresholds={name: 1})
    assert hear(strict, ["plus", "six"]).word is None
    assert hear(strict, ["hello", "today"]).word == "hello today"


def test_a_threshold_for_nothing_known_is_refused(listener):
    with pytest.raises(IsowordError, match="'unlock', which is no word, intent or list"):
        listener("plus {digit}", thresholds={"unlock": 0.9})


def test_the_command_takes_named_thresholds_and_several_files(isoword, demo, tmp_path):
    clips = [demo / "test" / f"{word}.flac" for word in ("hello", "six")]
    given = [
        "--words",
        demo / "words.txt",
        "--threshold",
        "0.1",
        "--threshold",
        "hello=1",
        "--json",
    ]
    assert [each["word"] for each in isoword("recognize", *clips, *given).json] == [None, "six"]
    (tmp_path / "hello.yaml").write_text("intents: {Greet: {data: [{sentences: [hello]}]}}")
    soundfile.write(tmp_path / "sum.wav", reading_of(["six", "plus", "two"], 0.1)[0], RATE)
    given = ["--sentences", demo / "sentences.yaml", "--sentences", tmp_path, "--json"]
    greeted, added = isoword("recognize", clips[0], tmp_path / "sum.wav", *given).json
    assert greeted["intent"] == "Greet"
    assert added["slot_confidences"].keys() == added["slots"].keys()


@pytest.mark.parametrize(("last", "found"), [(["nine"], 1), ([], 0), (["five"], 0)])
def test_a_wake_phrase_needs_its_last_word_too(last, found):
    sound = np.pad(reading_of(["hello", "tomorrow", "seven", *last], 0.02)[0], RATE)
    heard = Recognizer(["hello tomorrow seven nine"]).recognize_all(sound, rate=RATE, spot=True)
    assert len(list(heard)) == found
