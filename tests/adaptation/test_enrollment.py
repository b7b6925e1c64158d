from dataclasses import replace

import numpy as np
import pytest
from recordings import samples_of

from recognizer import Enrollment, enroll, load_model
from recognizer.adaptation.enrollment import SpokenWord
from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample

WORDS = ["six", "seven", "charlie", "sierra", "whiskey", "foxtrot"]


@pytest.fixture(scope="module")
def model():
    return load_model("small")  # which has a telephone band of its own


def spoken(model, text, rate=16000):
    audio = resample(Audio(samples_of(text), 16000), rate)
    return SpokenWord.of_audio(model, audio, model.lexicon.pronounce(text))


def test_a_telephone_clip_agrees_with_the_model_in_the_band_that_it_lacks(model):
    statistics = Enrollment(tuple(spoken(model, text, 8000) for text in WORDS)).statistics(model)
    means, variances = model.gaussians.means, model.gaussians.variances
    counts, upper = statistics.occupancy[:, None], model.front_end.upper_band
    offsets = (statistics.first - counts * means) / np.sqrt(variances)
    squares = (statistics.second - 2 * means * statistics.first + counts * means**2) / variances
    assert offsets.sum(axis=0)[upper] / counts.sum() == pytest.approx(0, abs=0.2)
    assert squares.sum(axis=0)[upper] / counts.sum() == pytest.approx(1, abs=0.3)


def test_a_telephone_clip_is_aligned_as_by_the_telephone_model(model):
    clip = spoken(model, "six", 8000)
    wide, narrow = clip.alignment(model), clip.alignment(model.narrowband)
    assert wide.log_likelihood == pytest.approx(narrow.log_likelihood, rel=1e-5)


def test_a_clip_is_analysed_again_for_another_front_end(model):
    settings = replace(model.front_end.settings, floor_db=20)
    other = replace(model, front_end=replace(model.front_end, settings=settings))
    found = spoken(model, "six").alignment(other).observations
    assert np.array_equal(found, other.observe(spoken(other, "six").features))


def test_enrolling_with_a_chain_runs_the_network_once_for_each_clip(demo, monkeypatch):
    kind, lengths = type(load_model().network), []
    enroll(demo / "enroll", "auto")  # which hears the background, once for all
    run = kind.outputs

    def noted(network, log_mel, **options):
        lengths.append(len(log_mel))
        return run(network, log_mel, **options)

    monkeypatch.setattr(kind, "outputs", noted)
    speaker = enroll(demo / "enroll", "auto", settings={"examples": 1})  # so it makes no copies
    assert sum(length > 10 for length in lengths) == len(speaker.words)
