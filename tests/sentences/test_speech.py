import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of, samples_of

from recognizer import IsowordError, Recognizer, enroll_unlabelled, sweep

SUM = ["seven", "minus", "two"]
SLOTS = {"first": 7, "operation": "subtract", "second": 2}


@pytest.fixture(scope="module", params=["english", "small"])
def listener(request, demo):
    return Recognizer(sentences=demo / "sentences.yaml", model=request.param)


@pytest.mark.parametrize("pause", [0.02, 0.6])
def test_a_sentence_gives_its_intent_and_slots(listener, pause):
    result = listener.recognize(reading_of(SUM, pause)[0], rate=RATE)
    assert (result.word, result.intent, result.slots) == ("7 minus 2", "Calculate", SLOTS)


@pytest.mark.parametrize(
    "words",
    [["goodbye"], ["seven", "whiskey", "two"], ["foxtrot", "sierra", "tomorrow"], ["seven"]],
    ids=" ".join,
)
def test_speech_outside_the_grammar_is_refused(listener, words):
    result = listener.recognize(reading_of(words, 0.05)[0], rate=RATE)
    assert (result.word, result.intent, result.slots) == (None, None, {})


@pytest.mark.parametrize("seconds", [0.01, 1, 4])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_are_refused(listener, seconds, level):
    noise = np.random.default_rng(0).normal(0, level, int(seconds * RATE))
    assert listener.recognize(noise, rate=RATE).word is None


def test_a_stream_answers_each_sentence_whole(listener):
    sound = np.concatenate([reading_of(words, 0.3)[0] for words in (SUM, [], [], [], ["today"])])
    results = list(listener.recognize_all(sound, rate=RATE))
    assert [(each.intent, each.slots) for each in results] == [
        ("Calculate", SLOTS),
        ("Plan", {"day": "today"}),
    ]


def test_words_and_sentences_do_not_go_together(demo):
    for words, sentences in [(None, None), (["go"], demo / "sentences.yaml")]:
        with pytest.raises(IsowordError, match="either words or sentences"):
            Recognizer(words, sentences=sentences)


def test_the_commands_take_sentences_where_they_take_words(isoword, demo, tmp_path):
    soundfile.write(tmp_path / "sum.wav", reading_of(SUM, 0.1)[0], RATE)
    soundfile.write(tmp_path / "day.wav", samples_of("today"), RATE)
    given = ["--sentences", demo / "sentences.yaml"]
    assert isoword("recognize", tmp_path / "sum.wav", *given, "--json").json[0]["slots"] == SLOTS
    (tmp_path / "test.tsv").write_text("path\ttext\nsum.wav\t7 minus 2\nday.wav\ttomorrow\n")
    score = isoword("evaluate", tmp_path / "test.tsv", *given, "--json").json[0]
    assert (score["clips"], score["correct"]) == (2, 1)
    assert "tomorrow" in isoword("prompts", *given).out.split()
    assert "minus\tM AY1 N AH0 S" in isoword("check", *given).out
    assert (
        isoword(
            "enroll", "--unlabelled", tmp_path / "day.wav", *given, "--out", tmp_path / "me"
        ).code
        == 0
    )


def test_a_sweep_compares_what_the_sentences_mean(demo, tmp_path):
    rows = {"enroll": ["hello today"], "test": ["seven minus two", "tomorrow", "nine plus one"]}
    written = {
        "seven minus two": "7 minus 2",
        "tomorrow": "Hello tomorrow",
        "nine plus one": "today",
    }
    for part, texts in rows.items():
        for text in texts:
            soundfile.write(tmp_path / f"{text}.wav", reading_of(text.split(), 0.6)[0], RATE)
        lines = [f"{text}.wav\tann\t{written.get(text, text)}\n" for text in texts]
        (tmp_path / f"{part}.tsv").write_text("".join(["path\tspeaker\ttext\n", *lines]))
    given = {part: tmp_path / f"{part}.tsv" for part in rows}
    sentences = demo / "sentences.yaml"
    results = sweep(**given, sentences=sentences, sizes=[1], unlabelled=True, out=tmp_path, jobs=1)
    assert [(each["clips"], each["correct"]) for each in results.records] == [(3, 2)] * 3
    assert "another sentence" in (tmp_path / "report.html").read_text("utf-8")


def test_a_voice_is_learnt_from_sentences_that_have_no_labels(demo):
    said = [SUM, ["nine", "plus", "one"], ["whiskey", "foxtrot"]]
    audio = [(reading_of(words, 0.1)[0], RATE) for words in said]
    speaker = enroll_unlabelled(audio, sentences=demo / "sentences.yaml")
    assert speaker.words == ("seven minus two", "nine plus one")


@pytest.mark.corpus
def test_coffee_orders_in_kitchen_noise_are_understood_and_talk_is_refused(script, speech):
    measure = script("orders")
    listener = Recognizer(sentences=speech / "orders" / "sentences.yaml")
    assert np.mean([right for _, right in measure.orders(listener, speech)]) >= 0.96
    assert measure.accepted(listener, speech / "talk", every=6) <= 0.02
    listed, unlisted = measure.without_some_drinks(speech)
    assert listed >= 0.95 and unlisted <= 0.42


@pytest.mark.corpus
def test_noise_in_the_pauses_does_not_make_the_small_model_refuse_orders(script, speech):
    listener = Recognizer(sentences=speech / "orders" / "sentences.yaml", model="small")
    assert np.mean([right for _, right in script("orders").orders(listener, speech)]) >= 0.83
