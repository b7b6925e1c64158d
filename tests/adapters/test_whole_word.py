from dataclasses import dataclass

import numpy as np
import pytest
from recognizer.adapters.whole_word.discriminant import _nuisance
from recordings import RATE, samples_of, take_of
from scipy.linalg import sqrtm

from recognizer import Recognizer, check_adapter, enroll, load_model, load_speaker
from recognizer.audio.clip import Audio
from recognizer.plugin import Adapter, InputTransform, Steps, flat_start


def test_the_nuisance_axes_whiten_the_shrunk_covariance():
    random = np.random.default_rng(0)
    residuals = (random.normal(size=(500, 4)) * [9, 5, 3, 2]) @ random.normal(size=(4, 30))
    shrunk = 0.7 * residuals.T @ residuals / 500 + 0.3 * np.eye(30)
    nuisance = _nuisance(residuals.astype(np.float32), 500, 8, 0.3)
    expected = np.linalg.inv(sqrtm(shrunk / 0.3))
    np.testing.assert_allclose(np.eye(30) - nuisance.T @ nuisance, expected, atol=2e-3)


def test_a_flat_start_divides_the_sound_evenly_and_leaves_out_a_distant_tick():
    power = np.ones((200, 257))
    power[50:110], power[180] = 1e4, 1e3
    length, (path,) = flat_start([power])
    assert length == 10
    assert path.tolist() == [-1] * 50 + np.arange(10).repeat(6).tolist() + [-1] * 90


def test_the_hidden_layers_are_normalised_and_come_with_the_same_outputs():
    model = load_model()
    features = model.front_end.features(Audio(samples_of("seven"), RATE))
    extracted, hidden = model.first_stream.extract_with_layers(features)
    assert np.array_equal(extracted, model.first_stream.extract(features))
    assert hidden.shape == (len(features), 80 + 4 * 384)
    for layer in np.split(hidden[20:40, 80:], 4, axis=1):
        np.testing.assert_allclose([layer.mean(axis=1) + 1, layer.std(axis=1)], 1, atol=0.01)


def test_phones_keep_a_word_that_is_said_as_spelt_and_the_chain_takes_one_that_is_not():
    said = {"seven": "seven", "hello": "hello", "six": "six", "banana": "whiskey"}
    pairs = [((take_of(word, n), RATE), text) for text, word in said.items() for n in range(2)]
    (models,) = enroll(pairs).word_models
    weights = dict(zip(models.words, models.weights, strict=True))
    assert weights.pop("banana") > 0.8 and max(weights.values()) < 0.35


def test_a_speaker_whose_takes_vary_more_is_asked_for_less():
    def usual_fit(paces):
        pairs = [((take_of("november", n, pace), RATE), "x") for n, pace in enumerate(paces)]
        return enroll(pairs, learn_all=True).word_models[0].usual_fits[0]

    assert usual_fit([1, 2.2]) < usual_fit([1, 1]) - 0.1


@pytest.mark.parametrize("model", ["english", "plain"])
def test_it_passes_the_adapters_check_with_and_without_a_network(model):
    check_adapter("whole-word", model=model)


@dataclass(frozen=True)
class Mirror(Adapter):
    times: int

    def adapt(self, model, enrollment):
        flip = InputTransform(np.eye(80, 81)[::-1], 0)
        return Steps((flip,) * self.times * model.is_first_stream)


def test_a_plugin_can_transform_the_networks_input():
    def result(times):
        speaker = enroll([((samples_of("six"), RATE), "six")], Mirror(times))
        recognizer = Recognizer(["six", "seven"], speaker=load_speaker(speaker.to_bytes()))
        return recognizer.recognize(samples_of("seven"), rate=RATE)

    assert result(0).word == "seven" and result(1).word is None and result(2) == result(0)
