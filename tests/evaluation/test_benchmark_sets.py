"""The script that builds the benchmark sets, on small stand-ins for the public corpora."""

import runpy
import sys
from pathlib import Path

import librosa
import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of, samples_of

from recognizer.files.manifest import read_manifest

SCRIPTS = Path(__file__).parents[2] / "scripts" / "preparation"
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


@pytest.fixture
def make(tmp_path, monkeypatch):
    def run(*sources):
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(SCRIPTS)
        monkeypatch.setattr(sys, "argv", ["make", "sets", "--enroll", "3", *sources])
        runpy.run_path(str(SCRIPTS / "make_benchmark_sets.py"), run_name="__main__")

    return run


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content)
    else:
        soundfile.write(path, content, RATE, format="WAV")


def lists(name):
    folder = Path("sets", name)
    enroll, test = (read_manifest(folder / f"{part}.tsv") for part in ("enroll", "test"))
    assert all(each.path.exists() for each in enroll + test)
    assert not {each.path for each in enroll} & {each.path for each in test}
    return enroll, test, (folder / "words.txt").read_text(encoding="utf-8").split()


def test_speech_commands_gives_its_test_speakers_also_in_noise_and_in_a_room(tmp_path, make):
    hiss = np.random.default_rng(0).normal(0, 0.1, 4 * RATE)
    names = [
        f"{word}/{speaker}_nohash_{take}.wav"
        for word in ("six", "no", "two")
        for speaker in ("3cfc6b3a", "00176480")
        for take in range(3)
    ]
    for name in names:
        put(tmp_path / "sc" / name, samples_of(name.partition("/")[0]) / 4)
    put(tmp_path / "sc/testing_list.txt", "\n".join(name for name in names if "3cfc" in name))
    put(tmp_path / "sc/_background_noise_/tap.wav", hiss)
    rows = ["1-1-A-0.wav,1,dog,True", "4-2-A-0.wav,4,dog,True", "4-3-A-5.wav,4,cat,False"]
    rows.append("5-4-A-10.wav,5,rain,True")
    put(tmp_path / "esc/meta/esc50.csv", "\n".join(["filename,fold,category,esc10", *rows]))
    for row in rows:
        put(tmp_path / "esc/audio" / row.partition(",")[0], hiss)
    make("--speech-commands", "sc", "--esc", "esc")

    enroll, test, words = lists("commands")
    assert sorted(each.text for each in enroll) == words == ["no", "six", "two"]
    assert [each.speaker for each in test] == ["3cfc6b3a"] * 6
    counts = [len(list(Path("sets", n).iterdir())) for n in ("noise", "sounds", "sounds-train")]
    assert counts == [2, 1, 1]
    clean, noisy, distant = (
        soundfile.read(lists(name)[1][0].path)[0] for name in ("commands", "noisy", "distant")
    )
    word = librosa.effects.split(clean, top_db=20, frame_length=160, hop_length=160)
    power = np.var(np.concatenate([clean[start:end] for start, end in word]))
    assert 10 * np.log10(power / np.var(noisy - clean)) == pytest.approx(10, abs=1)
    assert np.std(distant[len(clean) :][:400]) > 3 * np.std(distant[-400:]) > 0


def test_spoken_digits_are_spelt_out(tmp_path, make):
    for name in (f"{digit}_jackson_{take}.wav" for digit in "07" for take in range(5)):
        put(tmp_path / "fsdd/recordings" / name, "")
    make("--digits", "fsdd")
    enroll, test, words = lists("digits")
    assert (len(enroll), len(test), words) == (3, 7, ["seven", "zero"])
    assert all((each.text == "zero") == each.path.name.startswith("0") for each in enroll + test)


def test_arabic_keeps_its_training_speakers_apart(tmp_path, make):
    for meaning in ("no", "zoom in"):
        for name in (f"{speaker:08}_NO_{take:02}.wav" for speaker in (1, 5) for take in range(4)):
            put(tmp_path / "asc/dataset" / meaning / name, "")
    make("--arabic", "asc")
    _, test, words = lists("arabic")
    assert ({each.speaker for each in test}, words) == ({"s01"}, ["تكبير", "لا"])
    assert {each.speaker for each in read_manifest("sets/arabic/train.tsv")} == {"s05"}


def test_rhyme_words_lose_their_carrier(tmp_path, make, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    monkeypatch.setattr("benchmark_sets.sentences.CARRIER", "hello goodbye")
    samples, spans = reading_of(["hello", "goodbye", "six"], pause=0.1)
    for batch in (1, 50):
        for word in range(1, 5):
            put(tmp_path / f"mrt/F1/F1_b{batch}_w{word}.wav", samples)
    make("--rhyme", "mrt")
    enroll, test, _ = lists("rhyme")
    by_name = {each.path.stem: each for each in enroll + test}
    assert (by_name["F1_b1_w2"].text, by_name["F1_b50_w1"].text) == ("sent", "fun")
    seconds = soundfile.info(by_name["F1_b1_w2"].path).duration
    assert seconds == pytest.approx(len(samples) / RATE - spans[-1][0], abs=0.2)


def test_learners_words_are_cut_where_they_are_said(tmp_path, make, digits):
    put(tmp_path / "so/WAVE/1.WAV", reading_of(DIGITS, pause=0.1)[0])
    for part in ("train", "test"):
        put(tmp_path / "so" / part / "wav.scp", "a\tWAVE/1.WAV\nb\tWAVE/1.WAV")
        put(
            tmp_path / "so" / part / "text",
            f"a\t{' '.join(DIGITS)}\nb\t{' '.join(DIGITS)}".replace("zero", "ZERO"),
        )
        put(tmp_path / "so" / part / "utt2spk", "a 0003\nb 0120")
    put(tmp_path / "so/test/spk2age", "0003\t6\n0120\t25\n")
    make("--speechocean", "so")
    for name, speaker in (("children", "0003"), ("learners", "0120")):
        enroll, test, _ = lists(name)
        assert {each.speaker for each in test} == {speaker}
        assert not {each.text for each in enroll} & {each.text for each in test}
        assert all(digits.recognize(each.path).word == each.text for each in test)


def test_a_folder_of_another_layout_is_refused(tmp_path, make):
    put(tmp_path / "other/recordings/hello.wav", "")
    with pytest.raises(SystemExit, match="other: its recordings are not named"):
        make("--digits", "other")
