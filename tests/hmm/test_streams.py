"""Models of several streams: their scores, their files, and how adapters see them."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
from recordings import RATE, samples_of

from recognizer import Adapter, IsowordError, Recognizer, enroll, load_model, load_speaker
from recognizer.audio.clip import Audio
from recognizer.decoding.decoder import Decoder
from recognizer.files.archive import archive_bytes, open_archive
from recognizer.hmm.model_file import MODEL_VERSION, model_path, save_model
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.plugin import VarianceScales

TAKES = [((samples_of(word), RATE), word) for word in ("six", "seven", "hello")]
AUDIO = Audio(samples_of("star"), RATE)


def test_a_words_score_is_the_weighted_sum_of_its_streams_on_one_scale():
    model = load_model()
    words = [model.lexicon.pronounce(text) for text in ("star", "stop", "six")]
    clip = ObservedClip(Audio(AUDIO.samples[RATE // 20 : RATE // 2], RATE))  # nothing to trim
    found, first, small = (
        Decoder(each, words, exhaustive=True).decode(clip).scores
        for each in (model, *model.by_stream)
    )
    network, cepstra = model.feature_streams
    share, scale = cepstra.weight, cepstra.calibrated.sharpness / network.calibrated.sharpness
    mean = (1 - share) * first + share * scale * small
    assert found.max() == pytest.approx(mean.max(), rel=1e-3)
    leads = (mean.max() - mean) / np.hypot(share, 1 - share)
    np.testing.assert_allclose(found.max() - found, leads, rtol=1e-3)


def test_the_default_model_holds_the_small_one_without_storing_it_again():
    assert load_model().feature_streams[1].gaussians is load_model("small").gaussians
    archive = open_archive(model_path(None), "model", MODEL_VERSION)
    assert not any(name.startswith("stream.") for name in archive.arrays)
    link = archive.header["more_streams"][0] | {"fingerprint": "another"}
    header = archive.header | {"more_streams": [link]}
    with pytest.raises(IsowordError, match="needs a bundled model that this isoword lacks"):
        load_model(archive_bytes("model", MODEL_VERSION, header, archive.arrays))


def test_a_model_of_two_streams_is_saved_whole(tmp_path):
    plain = load_model("plain")
    second = replace(plain.with_means(plain.gaussians.means + 1).first_stream, weight=0.25)
    save_model(plain.with_streams([plain.first_stream, second]), tmp_path / "two")
    first, loaded = load_model(tmp_path / "two").feature_streams
    assert (first.fingerprint, loaded.weight) == (plain.fingerprint, 0.25)
    np.testing.assert_allclose(loaded.gaussians.means, second.gaussians.means, rtol=1e-3, atol=1e-3)


def test_replace_reaches_the_topology_and_the_first_stream_and_a_pickle_keeps_both():
    model = load_model()
    changed = replace(model, self_loops=model.self_loops / 2, feature_maps=(np.negative,), name="m")
    changed = pickle.loads(pickle.dumps(changed))
    assert (changed.name, changed.self_loops[5]) == ("m", model.topology.self_loops[5] / 2)
    assert [each.feature_maps for each in changed.feature_streams] == [(np.negative,), ()]
    with pytest.raises(TypeError, match="gausians"):
        replace(model, gausians=None)


@pytest.mark.parametrize(
    ("stream", "moved"),
    [(None, [True, True]), ("network", [True, False]), ("cepstra", [False, True])],
)
def test_a_stage_adapts_each_stream_or_the_one_that_it_names(stream, moved):
    model, named = load_model(), {"stream": stream} if stream else {}
    for config in {"adapter": "map", **named}, {"stages": [{"adapter": "map", **named}]}:
        speaker = load_speaker(enroll(TAKES, config).to_bytes())
        pairs = zip(speaker.adapted(model).feature_streams, model.feature_streams, strict=True)
        assert [own.gaussians is not plain.gaussians for own, plain in pairs] == moved
        assert speaker.config.get("stages", [speaker.config])[0].get("stream") == stream


def test_a_config_that_names_no_stream_of_the_model_adapts_those_that_it_has(caplog):
    speaker = enroll(TAKES, "map", settings={"stream": "network"}, model="plain")
    assert speaker.likelihood_gain > 0 and "the plain model has no network stream" in caplog.text
    with pytest.raises(IsowordError, match="stream must be network or cepstra, not 'mel'"):
        enroll(TAKES, "map", settings={"stream": "mel"})


def test_an_adapter_sees_its_streams_features_and_band():
    seen = []

    @dataclass(frozen=True)
    class Watching(Adapter):
        def adapt(self, model, enrollment):
            clip = enrollment.clips[0]
            assert np.array_equal(clip.features, model.front_end.features(clip.audio))
            seen.append((model.dimensions, clip.narrowband))
            return VarianceScales(np.ones(model.dimensions))

    enroll([((samples_of("six")[::2], RATE // 2), "six")], Watching())
    assert seen == [(load_model().dimensions, False), (36, True)]


def test_a_plugin_that_was_written_for_the_network_alone_still_works(caplog):
    @dataclass(frozen=True)
    class Fixed(Adapter):
        def adapt(self, model, enrollment):
            return VarianceScales(np.full(load_model().dimensions, 0.9))

    speaker = enroll(TAKES, Fixed())
    assert "the cepstra stream is not adapted" in caplog.text
    assert Recognizer(["six", "star"], speaker=speaker).recognize(AUDIO).word == "star"


def test_an_observed_clip_gives_what_each_stream_observes():
    small, clip = load_model("small"), ObservedClip(AUDIO)
    correction = replace(small.correction, biases=tuple(0 * b for b in small.correction.biases))
    others = (
        replace(small, correction=correction),
        replace(small, front_end=small.front_end.warped(1.1)),
    )
    for model in small, small.narrowband, *others, load_model(), small:
        expected = model.observe(model.front_end.features(AUDIO))
        for frames in slice(5, 30), slice(None), slice(6, 31):
            found = clip.observations(model.first_stream, frames)
            np.testing.assert_allclose(found, expected[frames], atol=1e-3)
