"""Files from every released format must open. Those in tests/stored are never made again."""

import json
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import RATE, samples_of

from recognizer import IsowordError, Recognizer, enroll, load_model, load_speaker
from recognizer.files.archive import archive_bytes, open_archive
from recognizer.hmm.model_file import load_space

STORED = Path(__file__).with_name("stored")
MODEL, SPACE, SPEAKER = (STORED / f"format-1.{kind}" for kind in ("model", "voices", "speaker"))
OLDER, OWN_SPACE = (STORED / f"format-1-bundled{kind}.speaker" for kind in ("", "-own-space"))
RELEASED = json.loads((STORED / "format-1-bundled.json").read_text())
SECOND_RELEASE = json.loads((STORED / "format-2-bundled.json").read_text())
WORDS = ["zero", "six", "seven", "hello", "star"]


@pytest.mark.parametrize("speaker", [None, "format-1.speaker", "format-1-bbn.speaker"])
def test_format_1_models_and_speakers_give_the_scores_that_they_gave_when_made(speaker):
    model = load_model(MODEL)
    if speaker:
        model = load_speaker(STORED / speaker, model=model).adapted(model)
    features = model.front_end.features(load_speaker(SPEAKER, model=MODEL).takes[0].audio)
    scores = model.scores(features)[:10]
    expected = json.loads((STORED / "format-1.json").read_text())[speaker or "model"]
    np.testing.assert_allclose(scores.mean(axis=1), expected, rtol=1e-3)


def test_a_format_1_space_adapts_its_model():
    assert load_space(SPACE, load_model(MODEL)).speakers == 4
    recordings, options = [((samples_of("six"), RATE), "six")], {"space": str(SPACE)}
    assert enroll(recordings, "eigenvoice", settings=options, model=MODEL).likelihood_gain > 0


def test_a_speaker_made_with_another_bundled_model_is_re_enrolled_with_one_line(caplog):
    path = STORED / "format-1-older-bundled-model.speaker"
    before = path.read_bytes()
    with caplog.at_level(logging.WARNING):
        listener = Recognizer(WORDS, speaker=path)
    assert len(caplog.messages) == 1 and "re-enrolled from its 2 recordings" in caplog.text
    assert listener.recognize(samples_of("star"), rate=RATE).word == "star"
    assert path.read_bytes() == before


def test_a_speaker_of_a_users_own_model_asks_for_that_model():
    with pytest.raises(
        IsowordError, match="format-1.speaker: was enrolled with a model of your own"
    ):
        load_speaker(SPEAKER)


def test_a_speaker_file_holds_its_audio_without_loss():
    clips = [samples_of("six"), samples_of("seven") * np.float32(0.123)]
    speaker = enroll([((clips[0], RATE), "six"), ((clips[1], RATE), "seven")])
    for take, samples in zip(load_speaker(speaker.to_bytes()).takes, clips, strict=True):
        assert np.array_equal(take.audio.samples, samples)


def test_damaged_newer_foreign_and_wrong_kind_files_each_get_their_own_line(
    isoword, demo, tmp_path
):
    contents = {
        "damaged": SPEAKER.read_bytes()[:-200],
        "newer isoword": archive_bytes("speaker", 3, {}, {}),
        "not an isoword speaker": b"\x80\x04pickle",
        "is a model file": MODEL.read_bytes(),
    }
    for message, content in contents.items():
        (tmp_path / "me").write_bytes(content)
        ran = isoword(
            "recognize", "x.wav", "--words", demo / "words.txt", "--speaker", tmp_path / "me"
        )
        assert ran.code == 1 and len(ran.messages) == 1 and message in ran.err


def test_enroll_does_not_replace_a_model(isoword, demo, tmp_path):
    (tmp_path / "mine").write_bytes(MODEL.read_bytes())
    assert isoword("enroll", demo / "enroll", "--out", tmp_path / "mine").code == 1
    assert (tmp_path / "mine").read_bytes() == MODEL.read_bytes()


def test_the_small_model_is_the_released_one():
    assert load_model("small").fingerprint == RELEASED["fingerprint"]


@pytest.mark.parametrize("name", [OLDER.name, OWN_SPACE.name])
def test_a_speaker_of_the_released_model_scores_as_it_did_with_the_small_one(name, caplog):
    speaker = load_speaker(STORED / name, model="small")
    model = speaker.adapted(load_model("small"))
    scores = model.scores(model.front_end.features(speaker.takes[0].audio))[:10]
    np.testing.assert_allclose(scores.mean(axis=1), RELEASED[name], rtol=1e-3)
    assert not caplog.messages


def test_it_is_re_enrolled_for_the_default_model_only_once(own_cache, caplog, monkeypatch):
    first = load_speaker(OLDER)
    assert first.model_fingerprint == load_model().fingerprint
    monkeypatch.setattr("recognizer.enrolling.loading.enroll_takes", None)
    assert load_speaker(OLDER).to_bytes() == first.to_bytes()
    assert caplog.text.count("re-enrolled") == 1
    (cached,) = own_cache.iterdir()
    assert not any(name.startswith("take") for name in open_archive(cached, "speaker", 2).arrays)


def test_a_damaged_or_unwritable_cache_costs_only_time(own_cache, caplog, monkeypatch):
    expected = load_speaker(OLDER).to_bytes()
    (cached,) = own_cache.iterdir()
    cached.write_bytes(cached.read_bytes()[:-300])
    assert load_speaker(OLDER).to_bytes() == expected
    monkeypatch.setenv("ISOWORD_CACHE", str(cached / "a file is no folder"))
    assert load_speaker(OLDER).to_bytes() == expected and "each time" in caplog.messages[-1]


@pytest.mark.parametrize(("space_is_there", "model"), [(True, "english"), (False, "small")])
def test_a_speaker_that_names_a_space_of_the_released_model_works(
    space_is_there, model, caplog, monkeypatch, tmp_path
):
    monkeypatch.chdir(STORED if space_is_there else tmp_path)  # its config has a relative path
    speaker = load_speaker(OWN_SPACE)
    assert speaker.model_fingerprint == load_model(model).fingerprint
    assert ("re-enrolled from" if space_is_there else "stays with the small") in caplog.text
    listener = Recognizer(WORDS, speaker=speaker)
    assert [listener.recognize(samples_of(word), rate=RATE).word for word in WORDS] == WORDS


@pytest.mark.parametrize("model", ["english", "small"])
def test_a_space_of_the_released_model_adapts_and_merges(model, isoword, demo, tmp_path):
    space = STORED / "format-1-bundled.voices"
    speaker = enroll(demo / "enroll", "eigenvoice", settings={"space": str(space)}, model=model)
    assert speaker.likelihood_gain > 0
    assert isoword("voices", "merge", space, "--model", model, "--out", tmp_path / "all").code == 0
    merged = load_space(tmp_path / "all", load_model(model))
    assert merged.speakers == load_model(model).speaker_space.speakers + 3


def test_a_format_2_model_gives_the_scores_that_it_gave_when_made():
    model = load_model(STORED / "format-2.model")
    features = model.front_end.features(load_speaker(SPEAKER, model=MODEL).takes[0].audio)
    expected = json.loads((STORED / "format-2.json").read_text())
    # Processors round 8-bit products differently.
    np.testing.assert_allclose(model.scores(features)[:10].mean(axis=1), expected, rtol=0.02)


def scores_on_its_first_take(speaker, model):
    adapted = speaker.adapted(model)
    features = [each.front_end.features(speaker.takes[0].audio) for each in adapted.by_stream]
    return [m.scores(f)[:10].mean(axis=1) for m, f in zip(adapted.by_stream, features, strict=True)]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("format-2.speaker", STORED / "format-2.model"),
        ("format-2-small-telephone.speaker", "small"),
    ],
)
def test_a_speaker_of_the_second_release_scores_as_it_did_with_its_model(name, source, caplog):
    model = load_model(source)
    (scores,) = scores_on_its_first_take(load_speaker(STORED / name, model=model), model)
    np.testing.assert_allclose(scores, SECOND_RELEASE[name], rtol=0.02)
    assert not caplog.messages


@pytest.mark.parametrize("kind", ["", "-own-space"])
def test_one_of_its_default_model_is_re_enrolled_for_both_streams(kind, caplog, monkeypatch):
    monkeypatch.chdir(STORED)  # its config has a relative path
    speaker = load_speaker(f"format-2-bundled{kind}.speaker")
    assert all(each.parameter_count for each in speaker.adaptation.adaptations)
    assert speaker.model_fingerprint == load_model().fingerprint and len(caplog.messages) == 1
    assert speaker.config["weigh_streams"] == (speaker.config_name == "auto")
    listener = Recognizer(WORDS, speaker=speaker)
    assert [listener.recognize(samples_of(word), rate=RATE).word for word in WORDS] == WORDS


def test_a_space_of_a_retired_network_is_transferred_as_from_the_whole_stream():
    path = STORED / "format-2-bundled.voices"
    found = load_space(path, load_model("small"))
    # These figures are from a transfer with the second release's model itself.
    means = [0, 1.0927, 0.0289, 1.3781, 0.0308, -0.0938]
    np.testing.assert_allclose(found.mean.ravel()[::18000], means, atol=1e-3)
    np.testing.assert_allclose(found.spreads, [98.124], rtol=1e-3)
    with pytest.raises(IsowordError, match="was built for another model"):
        load_space(path, load_model("plain"))


def test_without_its_space_or_its_model_it_is_re_enrolled_by_auto(caplog, own_cache):
    speaker = load_speaker(STORED / "format-2-bundled-own-space.speaker")
    assert (speaker.config_name, speaker.model_fingerprint) == ("auto", load_model().fingerprint)
    assert len(caplog.messages) == 1 and "re-enrolled by auto" in caplog.text
    assert not own_cache.exists()


def test_a_model_and_a_speaker_of_two_streams_give_the_scores_that_they_gave_when_made():
    model = load_model(STORED / "format-3.model")
    speaker = load_speaker(STORED / "format-3.speaker", model=model)
    expected = json.loads((STORED / "format-3.json").read_text())
    np.testing.assert_allclose(
        scores_on_its_first_take(speaker, model), expected["scores"], rtol=0.02
    )
    assert [each.weight for each in speaker.adapted(model).feature_streams] == expected["weights"]


def test_word_models_on_a_networks_layers_give_the_answers_that_they_gave_when_made():
    options = {"model": STORED / "format-3.model", "speaker": STORED / "format-3-taught.speaker"}
    speaker = load_speaker(options["speaker"], model=options["model"])
    assert speaker.taught == ("灯", "click") and speaker.takes[-1].is_sound
    listener, model = Recognizer(speaker.taught, **options), load_model(options["model"])
    assert [listener.recognize(t.audio.samples, rate=RATE).word for t in speaker.takes] == list(
        speaker.words
    )
    hidden = model.hidden_layers(model.front_end.features(speaker.takes[0].audio))
    expected = json.loads((STORED / "format-3-taught.json").read_text())
    np.testing.assert_allclose(
        speaker.word_models[0].cosines(hidden)[0].max(axis=1), expected, atol=0.03
    )


@pytest.mark.parametrize("name", ["network", "network_bank", "means"])
def test_a_model_whose_network_is_cut_short_or_does_not_fit_is_damaged(name):
    archive = open_archive(STORED / "format-2.model", "model", 2)
    arrays = {**archive.arrays, name: archive.arrays[name][..., :-9]}
    with pytest.raises(IsowordError, match="the file is damaged"):
        load_model(archive_bytes("model", 2, archive.header, arrays))


def tampered(path, kind, data):
    """A well-formed archive in which one array, or one value of the header, is wrong."""
    archive = open_archive(path, kind, 1)
    header, arrays = json.loads(json.dumps(archive.header)), dict(archive.arrays)
    if data.draw(st.booleans()):
        name = data.draw(st.sampled_from(sorted(arrays)))
        array = arrays[name]
        changes = [array[1:], array[..., 1:], array[None], array.ravel(), 0 * array, array + 100]
        changes += [-1 * array, array.astype(float), array.astype(int), array[::-1]]
        arrays[name] = changes[data.draw(st.integers(0, len(changes) - 1))]
    else:
        parent, key = header, data.draw(st.sampled_from(sorted(header)))
        while isinstance(child := parent[key], dict | list) and child and data.draw(st.booleans()):
            keys = sorted(child) if isinstance(child, dict) else range(len(child))
            parent, key = child, data.draw(st.sampled_from(keys))
        parent[key] = data.draw(st.sampled_from([None, -1, 0, 10**9, 0.5, "x", [], {}, [[]], [1]]))
    return archive_bytes(kind, 1, header, arrays)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_a_tampered_model_or_speaker_gives_a_finite_result_or_our_error(data):
    try:
        if data.draw(st.booleans()):
            options = {"model": replace(load_model(tampered(MODEL, "model", data)), name="m")}
        else:
            options = {"model": MODEL, "speaker": tampered(SPEAKER, "speaker", data)}
        result = Recognizer(WORDS, **options).recognize(samples_of("six"), rate=RATE)
    except IsowordError as problem:
        assert "\n" not in str(problem)
    else:
        assert 0 <= result.confidence <= 1
