import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from recordings import RATE, reading_of, samples_of
from scipy.signal import resample_poly

from recognizer import IsowordError, Recognizer, enroll, load_model, load_speaker
from recognizer.enrolling.adapting import config_of
from recognizer.enrolling.prompts import choose_prompts
from recognizer.evaluation.scoring import score_recordings
from recognizer.files.manifest import read_manifest, read_recordings

FEW = ("seven", "hello", "tomorrow", "star")


def said(word, speed=1.0):
    return resample_poly(samples_of(word), 100, round(100 * speed)), RATE


def pairs(words=FEW):
    return [(said(word), word) for word in words]


def test_enrollment_helps_a_strange_voice_on_words_that_were_never_enrolled(demo):
    def strange(recording):  # a quarter higher, as a child's is
        return said(recording.path.stem, speed=1.25)

    def correct(speaker):
        listener = Recognizer(demo / "words.txt", speaker=speaker, threshold=0)
        tests = read_manifest(demo / "test.tsv")
        return sum(listener.recognize(strange(each)).word == each.text for each in tests)

    speaker = enroll([(strange(each), each.text) for each in read_recordings(demo / "enroll")])
    assert correct(speaker) > correct(None)


def test_the_demos_speaker_gains_and_loses_no_words(demo, demo_speaker):
    tests, words = read_manifest(demo / "test.tsv"), demo / "words.txt"
    before, after = (
        score_recordings(Recognizer(words, speaker=each, threshold=0), tests)
        for each in (None, demo_speaker)
    )
    assert after.correct >= before.correct
    assert demo_speaker.likelihood_gain > 1 and not demo_speaker.left_out


def test_silent_mislabelled_and_unreadable_clips_are_named_and_left_out(isoword, demo, tmp_path):
    folder = shutil.copytree(demo / "enroll", tmp_path / "mine")
    soundfile.write(folder / "yes.wav", np.zeros(RATE), RATE)
    soundfile.write(folder / "stop.wav", np.random.default_rng(0).normal(0, 0.01, RATE), RATE)
    shutil.copy(demo / "test" / "tomorrow.flac", folder / "six.flac")
    ran = isoword("enroll", folder, "--out", tmp_path / "me.speaker")
    assert ran.code == 0 and "used 20 recordings" in ran.out and "likelihood gain +" in ran.out
    assert "yes.wav: it is silent" in ran.err and "stop.wav: it is silent" in ran.err
    assert "six.flac: it " in ran.err and len(ran.messages) == 3

    (folder / "go.wav").write_text("not audio")
    ran = isoword("enroll", folder, "--out", tmp_path / "again.speaker")
    assert ran.code == 1 and "go.wav" in ran.err
    assert len(load_speaker(tmp_path / "again.speaker").words) == 20


def test_an_enrollment_with_nothing_usable_leaves_the_old_file(isoword, demo_speaker, tmp_path):
    demo_speaker.save(tmp_path / "me.speaker")
    soundfile.write(tmp_path / "yes.wav", np.zeros(RATE), RATE)
    ran = isoword("enroll", tmp_path, "--out", tmp_path / "me.speaker")
    assert ran.code == 1 and len(ran.messages) == 1 and "yes.wav" in ran.err
    assert (tmp_path / "me.speaker").read_bytes() == demo_speaker.to_bytes()


def test_adding_recordings_equals_enrolling_them_all_with_the_files_config(isoword, demo, tmp_path):
    enroll([(demo / "test" / f"{w}.flac", w) for w in FEW], "satd").save(tmp_path / "me.speaker")
    assert isoword("enroll", demo / "enroll", "--out", tmp_path / "me.speaker", "--add").code == 0
    everything = [(demo / "test" / f"{w}.flac", w) for w in FEW]
    everything += [(each.path, each.text) for each in read_recordings(demo / "enroll")]
    assert (tmp_path / "me.speaker").read_bytes() == enroll(everything, "satd").to_bytes()


@pytest.mark.parametrize(
    ("label", "learn"), [("свет", []), ("xqzzt", []), ("fish", ["fish"]), ("fish", [])]
)
def test_a_word_is_learnt_from_its_examples_whatever_its_spelling(label, learn):
    examples = [(said("tomorrow", speed), label) for speed in (0.94, 1.06)]
    speaker = load_speaker(enroll([*pairs(["seven", "star"]), *examples], learn=learn).to_bytes())
    assert list(speaker.learnt) == [label]
    listener = Recognizer([label, "today", "hello", "seven"], speaker=speaker)
    assert [listener.recognize(said(w)).word for w in ("tomorrow", "today")] == [label, "today"]


def test_one_reading_of_the_prompts_enrolls_despite_a_skipped_and_an_extra_word(isoword, tmp_path):
    read = ["seven", "hello", "x", "tomorrow", "seven"]
    soundfile.write(tmp_path / "reading.wav", reading_of(read)[0], RATE)
    (tmp_path / "prompts.txt").write_text("seven\nhello\ntomorrow\nbicycle\nseven\n")
    out = tmp_path / "me.speaker"
    ran = isoword(
        "enroll", tmp_path / "reading.wav", "--prompts", tmp_path / "prompts.txt", "--out", out
    )
    assert "'bicycle' was not found" in ran.err
    assert load_speaker(out).words == ("seven", "hello", "tomorrow", "seven")


@pytest.mark.parametrize("model", ["english", "small"])
def test_a_speaker_serves_clips_of_the_other_bandwidth_too(digits, model):
    def telephone(word):
        return resample_poly(samples_of(word), 1, 2), 8000

    narrow = enroll([(telephone(word), word) for word in FEW], model=model)
    chain = {"stages": [{"adapter": "fmllr", "prior": 500}, {"adapter": "map"}]}
    wide = enroll(pairs(), chain, model=model)
    assert (narrow.narrowband, wide.narrowband) == (True, False)
    for speaker, clip in (narrow, said("nine")), (wide, telephone("nine")):
        assert Recognizer(digits.words, speaker=speaker, model=model).recognize(clip).word == "nine"


def test_a_papers_form_with_too_little_speech_is_refused_in_one_line(isoword, demo, tmp_path):
    shutil.copy(demo / "test" / "two.flac", tmp_path)
    ran = isoword(
        "enroll", tmp_path, "--out", tmp_path / "x", "--config", "mllr", "--set", "prior=0"
    )
    assert ran.code == 1 and not (tmp_path / "x").exists()
    assert len(ran.messages) == 1 and "too little speech" in ran.err


@pytest.mark.parametrize(
    "recordings", [[], ["yes.wav"], [("missing.wav", "yes")], [(said("six"), " ")]]
)
def test_bad_recordings_raise_our_error(recordings):
    with pytest.raises(IsowordError):
        enroll(recordings)


def test_prompts_cover_the_lists_sounds_before_any_is_repeated(isoword):
    model = load_model()
    words = [model.lexicon.pronounce(word) for word in ("cat", "cap", "can", "moose")]
    chosen = [word.text for word in choose_prompts(model, words, 8)]
    assert "moose" in chosen[:2] and sorted(chosen[:4]) == sorted(chosen[4:])
    everyday = isoword("prompts").out.split()
    phones = {
        p.rstrip("012") for w in everyday for p in model.lexicon.pronounce(w).pronunciations[0]
    }
    assert len(set(everyday)) == 20 and len(phones) >= 33


@pytest.mark.parametrize(("prior", "is_renewed"), [(300, True), (200, False)])
def test_the_first_releases_auto_becomes_todays_unless_it_was_changed(
    demo_speaker, prior, is_renewed
):
    chain = [("fmllr", 400), ("eigenvoice", 8), ("fmllr", 400), ("map", 120), ("map", 100)]
    stages = [{"adapter": name, "prior": each} for name, each in [*chain, ("variance", prior)]]
    config = config_of(replace(demo_speaker, config={"stages": stages}))
    assert (config.settings == demo_speaker.config) == is_renewed
