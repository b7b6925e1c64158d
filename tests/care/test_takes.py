from dataclasses import replace

import numpy as np
import pytest
from recordings import RATE, samples_of, take_of

from recognizer import check_voice, edit_takes, enroll, export_takes, load_speaker
from recognizer.audio.reading import read_audio
from recognizer.care import checking, held_out
from recognizer.files.manifest import read_recordings

SAID = [("seven", "seven"), ("hello", "hello"), ("zero", "zero"), ("victor", "Иван")]
SAID += [("victor", "Иван"), ("minus", "灯"), ("tomorrow", "tomorrow")]


@pytest.fixture(scope="module")
def speaker():
    return enroll([((take_of(said, n), RATE), word) for n, (said, word) in enumerate(SAID)])


@pytest.fixture
def voice(speaker, tmp_path):
    speaker.save(tmp_path / "me.speaker")
    return tmp_path / "me.speaker"


def test_each_take_is_listed_and_one_under_the_wrong_word_fits_badly(isoword, voice):
    assert (
        isoword("takes", voice, "--relabel", "7=hello").out == f"saved {voice}, with 7 recordings\n"
    )
    takes = isoword("takes", voice, "--json").json
    assert [(each["number"], each["word"]) for each in takes[5:]] == [(6, "灯"), (7, "hello")]
    assert takes[0]["seconds"] == pytest.approx(len(take_of("seven", 0)) / RATE, abs=0.01)
    fits = [each["fit"] for each in takes]
    assert min(fits[0], *fits[2:5]) > 0.8 and fits[5] is None and fits[6] < 0.1


def test_a_removed_take_is_gone_and_the_old_file_is_kept(isoword, voice):
    assert isoword("takes", voice, "--remove", 1, 3, "--remove", 6).code == 0
    assert load_speaker(voice).words == ("hello", "Иван", "Иван", "tomorrow")
    assert len(load_speaker(f"{voice}.bak").words) == 7


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["--remove", 8], 1, "me.speaker: there is no take 8; they are 1 to 7"),
        (["--remove", *range(1, 8)], 1, "would leave no recording"),
        (["--remove", 2, "--relabel", "2=a"], 1, "both removed and relabelled"),
        (["--relabel", "2= "], 1, "must have 1 to"),
        (["--relabel", "2=a", "2=b"], 2, "one take two words"),
        (["--relabel", "hello"], 2, "expected N=WORD"),
    ],
)
def test_a_faulty_edit_changes_nothing(isoword, voice, arguments, code, cause):
    before = voice.read_bytes()
    ran = isoword("takes", voice, *arguments)
    assert (ran.code, voice.read_bytes()) == (code, before) and cause in ran.messages[-1]


def test_exported_takes_are_a_corpus_of_the_same_samples_and_words(speaker, tmp_path):
    whole = replace(speaker.takes[0].audio, samples=samples_of("seven"))
    odd = replace(speaker.takes[0], audio=whole, text='../a, "b"')
    takes = (odd, *speaker.takes[1:])
    paths = export_takes(replace(speaker, takes=takes), tmp_path / "out")
    assert {path.parent for path in paths} == {tmp_path / "out"}
    for take, row in zip(takes, read_recordings(tmp_path / "out"), strict=True):
        assert row.text == take.text
        np.testing.assert_array_equal(read_audio(row.path).samples, take.audio.samples)


def test_an_export_replaces_no_other_file(isoword, voice, tmp_path):
    assert [isoword("takes", voice, "--export", tmp_path).code for _ in range(2)] == [0, 0]
    (tmp_path / "002_hello.wav").write_bytes(b"mine")
    assert "export to a new folder" in isoword("takes", voice, "--export", tmp_path).err
    assert (tmp_path / "002_hello.wav").read_bytes() == b"mine"


def test_the_check_names_weak_and_confused_words_and_what_to_record(isoword, speaker, tmp_path):
    edit_takes(speaker, relabel={7: "today"}).save(voice := tmp_path / "me.speaker")
    listed = ["seven", "today", "tomorrow", "Иван", "灯", "李明", "Caoimhe"]
    (words := tmp_path / "words.txt").write_text("\n".join(listed), "utf-8")
    (found,) = isoword("check", "--words", words, "--speaker", voice, "--json").json
    states = ["good", "weak", "unrecorded", "good", "untested", "untaught", "guessed"]
    assert [each["state"] for each in found["words"]] == states
    assert found["confusions"] == [{"said": "today", "heard": "tomorrow", "count": 1}]
    lines = isoword("check", "--words", words, "--speaker", voice).out.splitlines()
    assert lines[-2:] == [
        "'today' was confused with 'tomorrow' once",
        "record again: 李明, today, Caoimhe, 灯",
    ]


def test_a_rival_that_nearly_wins_is_a_confusion_too(speaker):
    found = check_voice(speaker, ["seven", "sieben\tS EH1 V AH0 N"])
    assert found.confusions == [{"said": "seven", "heard": "sieben", "count": 1}]
    assert found.takes[0]["correct"] and found.record_again == ["seven"]


def test_no_take_is_checked_by_a_voice_that_has_heard_it(speaker, monkeypatch):
    folds, tested = [], []
    enroll_takes, recognize = held_out.enroll_takes, checking.recognize_clip
    monkeypatch.setattr(held_out, "enroll_takes", lambda *a: folds.append(a[0]) or enroll_takes(*a))

    def watched(vocabulary, audio):
        tested.append(any(take.audio is audio for take in folds[-1]))
        return recognize(vocabulary, audio)

    monkeypatch.setattr(checking, "recognize_clip", watched)
    check_voice(speaker)
    assert tested == [False] * len(SAID)
