"""A command straight after the wake word, handed over as Home Assistant does it."""

import logging
import time
from dataclasses import replace

import numpy as np
import pytest
from recordings import RATE, deeper, samples_of
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Event

from recognizer import Recognizer
from recognizer.audio.clip import Audio
from recognizer.sentences.sources import versions_of
from recognizer.wyoming.continuity import continuity
from recognizer.wyoming.conversation import Conversation
from recognizer.wyoming.cut_commands import levels_of, prefix_doubts
from recognizer.wyoming.following import following
from recognizer.wyoming.services import Services

TEMPLATES = """
intents:
  Add: {data: [{sentences: ["[november|uniform] (tango|sierra) (today|hotel)"], slots: {}}]}
  Other: {data: [{sentences: ["(foxtrot|zulu) (tango|sierra) (today|hotel)", "lock it"]}]}
  Undo: {data: [{sentences: ["unlock it", "relock that"]}]}
"""


@pytest.fixture(scope="module")
def listeners(tmp_path_factory):
    (path := tmp_path_factory.mktemp("templates") / "own.yaml").write_text(TEMPLATES)
    return (commands := Recognizer(sentences=path)), commands.with_words(["tomorrow"])


@pytest.fixture
def services(listeners):
    return Services(*listeners)


def run_on(*words):
    """With no pauses, in faint noise."""
    parts = []
    for samples in map(samples_of, words):
        (loud,) = ((levels := levels_of(Audio(samples, RATE))) > levels.max() - 30).nonzero()
        parts.append(samples[loud[0] * 160 : loud[-1] * 160 + 160])
    samples = np.pad(np.concatenate(parts), RATE // 2)
    return samples + np.random.default_rng(len(samples)).normal(0, 5e-4, len(samples))


def chunk(samples):
    return AudioChunk(RATE, 2, 1, (samples * 25000).astype("<i2").tobytes()).event()


def wake(services, samples, host="", names=()):
    """Hangs up at the detection, and gives the samples that have not been sent."""
    client = Conversation(services, host)
    client.answer(Event("detect", {"names": list(names)}))
    for end in range(320, len(samples), 320):
        if client.answer(chunk(samples[end - 320 : end])):
            client.close()
            return samples[end:]
    raise AssertionError("no detection")


def request(services, samples, host=""):
    """Sends the audio, and gives a function that ends it and gives the text."""
    client = Conversation(services, host)
    for event in Event("transcribe", {}), AudioStart(RATE, 2, 1).event(), chunk(samples):
        client.answer(event)
    return lambda: client.answer(AudioStop().event())[0].data["text"]


def test_a_request_gets_the_start_that_its_wake_stream_had(services):
    rest = wake(services, run_on("tomorrow", "foxtrot", "tango", "today"))
    assert request(services, rest)() == "foxtrot tango today"
    assert request(services, rest)() == ""  # which has no wake stream, and begins in mid-word


def test_audio_that_is_sent_again_is_heard_once(services):
    rest = wake(services, samples := run_on("tomorrow", "zulu", "tango", "today"))
    assert request(services, samples[-len(rest) - 1000 :])() == "zulu tango today"


@pytest.mark.parametrize("order", [1, -1])
def test_two_satellites_at_once_each_get_their_own(services, order):
    said = [("zulu", "tango", "today"), ("uniform", "sierra", "hotel")]
    rests = [wake(services, run_on("tomorrow", *words)) for words in said]
    answers = [request(services, rest) for rest in rests[::order]][::order]
    assert [answer() for answer in answers] == list(map(" ".join, said))


def test_a_satellite_with_its_own_wake_word_gets_nobody_elses_audio(services):
    rest = wake(services, run_on("tomorrow", "zulu", "tango", "today"))
    assert request(services, run_on("sierra", "hotel"))() == "sierra hotel"
    assert request(services, rest, host="another")() == ""
    assert request(services, rest)() == "zulu tango today"


def test_two_requests_that_fit_one_tail_alike_are_both_refused(services):
    rest = wake(services, run_on("tomorrow", "zulu", "tango", "today"))
    answers = [request(services, rest), request(services, rest * 0.99)]
    assert [answer() for answer in answers] == ["", ""]


def test_a_tail_is_soon_too_old(services):
    rest = wake(services, run_on("tomorrow", "zulu", "tango", "today"))
    services.handovers.tails[0].last_heard -= 2
    assert request(services, rest)() == ""


def test_the_end_of_a_lost_word_before_a_whole_command_has_it_refused(services, listeners):
    cut = run_on("foxtrot", "tango", "today")[-len(run_on("tango", "today")) + RATE // 2 - 2400 :]
    assert listeners[0].recognize(cut, rate=RATE).word == "tango today"
    assert request(services, cut)() == ""


def test_a_listed_word_that_is_refused_after_the_tail_is_still_tried_alone(listeners, monkeypatch):
    services = Services(words := listeners[0].with_words(["zulu", "hotel"]), listeners[1])
    rest = wake(services, run_on("tomorrow", "zulu"))
    zulu = words.recognize(samples_of("zulu"), rate=RATE)
    answers = iter([replace(zulu, word=None)])
    monkeypatch.setattr(words, "recognize", lambda *_, **__: next(answers, zulu))
    assert request(services, rest)() == "zulu"


def test_only_a_prefix_that_changes_the_meaning_is_in_doubt(listeners):
    doubts = [
        prefix_doubts(x, listeners[0].vocabulary) for x in ("lock it", "unlock it", "relock that")
    ]
    assert doubts == [(True, False), (False, True), (False, False)]


def test_a_waveform_goes_on_from_its_own_beginning_and_seldom_from_another():
    own = samples_of("november")
    other, cuts = deeper(own), range(len(own) // 4, len(own) * 3 // 4, 97)
    assert np.mean([continuity(own[:n], own[n:]) > -10 for n in cuts]) > 0.95
    assert np.mean([continuity(own[:n], other[n:]) > -10 for n in cuts]) < 0.1
    assert continuity(own[:5], own[5:]) == 0 and np.isfinite(continuity(0 * own, 0 * own))


def test_a_wake_word_that_is_not_in_the_list_is_reported_once(services, caplog):
    for names in ["tomorrow"], ["ok_nabu"], ["ok_nabu"]:
        wake(services, run_on("tomorrow"), names=names)
    [message] = caplog.messages
    assert "'ok_nabu'" in message and "Voice assistants" in message and "'tomorrow'" in message


def test_an_edit_is_taken_up_and_a_faulty_one_is_not(services, tmp_path, caplog, monkeypatch):
    def after_writing(text, message):
        path.write_text(text)
        deadline = time.monotonic() + 60
        while message not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.02)
        return request(services, run_on("hotel", "zulu"))()

    caplog.set_level(logging.INFO)
    monkeypatch.setattr("recognizer.wyoming.following._SECONDS_APART", 0.05)
    (path := tmp_path / "own.yaml").write_text(TEMPLATES)
    under_way = request(services, run_on("hotel", "zulu"))
    with following(services, path, versions_of(path)):
        edited = TEMPLATES.replace("lock it", "hotel zulu", 1)
        assert after_writing(edited, "has changed") == under_way() == "hotel zulu"
        assert after_writing("intents: 3", "still listening") == "hotel zulu"
