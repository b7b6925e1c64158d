from itertools import product

import numpy as np
import pytest
from scipy.stats import binomtest

from recognizer.evaluation.significance import accuracy_interval, paired_p_value, sign_flip_p_value


@pytest.mark.parametrize("correct", [0, 31, 40])
def test_one_speaker_gets_wilsons_interval(correct):
    expected = binomtest(correct, 40).proportion_ci(method="wilson")
    assert accuracy_interval(np.array([correct]), np.array([40])) == pytest.approx(tuple(expected))


def test_speakers_who_differ_widen_the_interval():
    clips = np.full(10, 100)
    alike = accuracy_interval(np.full(10, 80), clips)
    unlike = accuracy_interval(np.repeat([60, 100], 5), clips)
    assert np.ptp(unlike) > 4 * np.ptp(alike)


@pytest.mark.parametrize("speakers", [6, 24])
def test_the_interval_covers_the_truth_about_95_times_in_100(speakers):
    random, clips = np.random.default_rng(0), np.full(speakers, 30)
    intervals = np.array(
        [
            accuracy_interval(random.binomial(clips, random.beta(8, 2, speakers)), clips)
            for _ in range(2000)
        ]
    )
    assert 0.93 < np.mean((intervals[:, 0] < 0.8) & (intervals[:, 1] > 0.8)) < 0.98


def test_the_sign_flip_test_equals_trying_every_sign():
    differences = np.array([3, -1, 0, 5, 2, -2, 7, 1])
    sums = np.array(list(product((1, -1), repeat=8))) @ differences
    assert sign_flip_p_value(differences) == pytest.approx(np.mean(abs(sums) >= differences.sum()))


def test_with_few_speakers_the_test_is_mcnemars():
    gains = [np.repeat([1, -1, 0], [12, 3, 50]), np.repeat([1, 0], [2, 20])]
    assert paired_p_value(gains) == pytest.approx(binomtest(3, 17).pvalue)


def test_one_speakers_large_gain_among_many_is_not_significant():
    assert paired_p_value([np.ones(30, int), *np.zeros((9, 30), int)]) == 1
