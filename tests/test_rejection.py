"""Rejection and confidence on real speech and real sounds."""

import runpy
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.corpus
MEASURE = runpy.run_path(Path(__file__).parents[1] / "scripts/benchmarks/confidence.py")


@pytest.mark.parametrize("name", ["sounds", "noise"])
def test_what_is_no_speech_is_rejected(speech, name):
    assert MEASURE["non_speech_accepted"](speech, name) <= 0.02


@pytest.mark.parametrize(("name", "least"), [("commands", 0.95), ("noisy", 0.9), ("distant", 0.9)])
def test_unlisted_words_are_rejected_and_right_answers_kept(speech, name, least):
    accepted, kept = MEASURE["with_half_listed"](speech, name)
    assert kept >= least and accepted <= (0.07 if name == "commands" else 0.15)


def test_the_small_model_rejects_as_it_did(speech):
    assert MEASURE["non_speech_accepted"](speech, "noise", "small") <= 0.02
    accepted, kept = MEASURE["with_half_listed"](speech, "commands", "small")
    assert accepted <= 0.15 and kept >= 0.9


@pytest.mark.parametrize("model", ["english", "small"])
@pytest.mark.parametrize("enrollment", [0, 20])
def test_about_nine_in_ten_answers_near_confidence_09_are_right(speech, model, enrollment):
    folder = speech / "rhyme"
    words = MEASURE["words_of"](folder)
    said, heard, confidence = MEASURE["answers"](folder, words, model, enrollment)
    near = np.abs(confidence - 0.9) <= 0.05
    assert near.sum() > 30 and 0.82 <= (said == heard)[near].mean() <= 0.98
