"""Rejection and confidence on real speech and real sounds."""

import numpy as np
import pytest

pytestmark = pytest.mark.corpus


@pytest.mark.parametrize("name", ["sounds", "noise"])
def test_what_is_no_speech_is_rejected(script, speech, name):
    assert script("confidence").non_speech_accepted(speech, name) <= 0.02


@pytest.mark.parametrize(("name", "least"), [("commands", 0.95), ("noisy", 0.9), ("distant", 0.9)])
def test_unlisted_words_are_rejected_and_right_answers_kept(script, speech, name, least):
    accepted, kept = script("confidence").with_half_listed(speech, name)
    assert kept >= least and accepted <= (0.07 if name == "commands" else 0.15)


def test_enrolling_in_noise_lets_in_few_unlisted_words(script, speech):
    accepted, kept = script("confidence").with_half_listed(speech, "noisy", enrollment=20)
    assert kept >= 0.97 and accepted <= 0.055


def test_the_small_model_rejects_as_it_did(script, speech):
    assert script("confidence").non_speech_accepted(speech, "noise", "small") <= 0.02
    accepted, kept = script("confidence").with_half_listed(speech, "commands", "small")
    assert accepted <= 0.15 and kept >= 0.9


@pytest.mark.parametrize("model", ["english", "small"])
@pytest.mark.parametrize("enrollment", [0, 20])
def test_about_nine_in_ten_answers_near_confidence_09_are_right(script, speech, model, enrollment):
    folder = speech / "rhyme"
    measure = script("confidence")
    said, heard, confidence = measure.answers(folder, measure.words_of(folder), model, enrollment)
    near = np.abs(confidence - 0.9) <= 0.05
    assert near.sum() > 30 and 0.82 <= (said == heard)[near].mean() <= 0.98
