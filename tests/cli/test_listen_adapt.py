import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from recordings import RATE, raw, reading_of, samples_of

from recognizer import Recognizer, enroll, load_model, load_speaker
from recognizer.audio.clip import Audio
from recognizer.files.locking import locked
from recognizer.live.stream import Stream
from recognizer.unlabelled import online
from recognizer.unlabelled.take_pool import end_to_end

WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


@pytest.fixture
def listen(isoword, tmp_path, monkeypatch):
    (tmp_path / "words.txt").write_text("\n".join(WORDS))

    def run(said, *options):
        samples = (reading_of(said, pause=1.2)[0] * 32767).astype("<i2")
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(samples.tobytes())))
        return isoword("listen", "-", "--words", tmp_path / "words.txt", *options)

    return run


def test_listening_makes_a_speaker_file_and_goes_on_with_it(listen, tmp_path, monkeypatch):
    hear, use, used = online.OnlineEnrollment.hear, Stream.use, []

    def in_real_time(self, *given):
        hear(self, *given)
        if self._update:
            self._update.result()

    monkeypatch.setattr(online.OnlineEnrollment, "hear", in_real_time)
    monkeypatch.setattr(Stream, "use", lambda *given: used.append(given[1]) or use(*given))
    ran = listen(WORDS, "--adapt", tmp_path / "me.speaker")
    assert (ran.code, [line.split("\t")[1] for line in ran.out.splitlines()]) == (0, WORDS)
    speaker = load_speaker(tmp_path / "me.speaker")
    assert list(speaker.words) == [word for word in WORDS if word in speaker.words]
    assert speaker.guessed >= 6
    (adapted,) = (each.vocabulary.model for each in used)
    assert not np.array_equal(adapted.gaussians.means, load_model().gaussians.means)


def test_learning_starts_from_another_file_and_leaves_that_alone(listen, demo_speaker, tmp_path):
    demo_speaker.save(tmp_path / "start.speaker")
    before = (tmp_path / "start.speaker").read_bytes()
    listen(WORDS[:5], "--speaker", tmp_path / "start.speaker", "--adapt", tmp_path / "me.speaker")
    speaker = load_speaker(tmp_path / "me.speaker")
    assert (speaker.words[:20], speaker.guessed > 0) == (demo_speaker.words, True)
    assert (tmp_path / "start.speaker").read_bytes() == before


def test_words_outside_the_list_make_no_file(listen, tmp_path):
    assert listen(["whiskey", "november"], "--adapt", tmp_path / "me.speaker").code == 0
    assert not (tmp_path / "me.speaker").exists()


def test_a_file_of_another_kind_is_refused_before_listening(listen, tmp_path):
    ran = listen(WORDS[:1], "--adapt", tmp_path / "words.txt")
    assert (ran.code, ran.out, len(ran.messages)) == (1, "", 1)
    assert (tmp_path / "words.txt").read_text() == "\n".join(WORDS)


def test_a_file_that_cannot_be_saved_does_not_stop_the_listening(listen, tmp_path):
    ran = listen(WORDS[5:8], "--adapt", tmp_path / "words.txt" / "me.speaker")
    assert (ran.code, len(ran.out.splitlines())) == (1, 3)
    assert "nothing was learnt" in ran.err


def test_recordings_that_are_added_during_an_update_are_kept(tmp_path, monkeypatch):
    path, guess, adders = tmp_path / "me.speaker", online.with_pseudo_labels, []

    def add():
        with locked(path):
            enroll([((samples_of("zulu"), RATE), "zulu")], add_to=path).save(path)

    def meanwhile(*given):
        adders.append(threads.submit(add))
        return guess(*given)

    monkeypatch.setattr(online, "with_pseudo_labels", meanwhile)
    words, pupil = Recognizer(WORDS).vocabulary, online.OnlineEnrollment(path, load_model())
    pupil.hear(list(end_to_end([Audio(samples_of("seven"), RATE)])), words)
    with ThreadPoolExecutor() as threads:
        pupil.finish(words)
        adders[0].result()
    assert load_speaker(path).words == ("zulu", "seven")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_service_that_is_stopped_saves_what_it_has_heard(tmp_path):
    (words := tmp_path / "words.txt").write_text("\n".join(WORDS))
    command = [sys.executable, "-m", "recognizer", "listen", "-", "--words", words]
    command += ["--adapt", tmp_path / "me.speaker"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as listener:
        listener.stdin.write(raw(*WORDS[5:], pause=1.2))
        listener.stdin.flush()
        assert all(listener.stdout.readline() for _ in WORDS[5:])
        listener.terminate()
        assert listener.wait() == 0
    assert load_speaker(tmp_path / "me.speaker").guessed >= 3
