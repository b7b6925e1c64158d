from itertools import groupby

import numpy as np
import pytest

from recognizer.decoding.hypothesis import Hypothesis
from recognizer.decoding.path_fit import _phone_shortfalls


@pytest.mark.parametrize("seed", range(3))
def test_each_phone_counts_alike_in_the_shortfalls(seed):
    scores = np.random.default_rng(seed).normal(0, 3, (7, 12)).astype(np.float32)
    phone_of = np.array([0, 1, 1, 1, 2, 2, 3])
    path = np.array([0, 0, 1, 2, 2, 2, 4, 0, 3, 3, 6, 6])
    along, means = scores[path, range(12)], []
    for phone, frames in groupby(range(12), lambda t: phone_of[path[t]]):
        best, own = scores[:, (t := list(frames))].max(axis=0), scores[phone_of == phone][:, t]
        means += [[np.mean(best - along[t]), np.mean(best - own.max(axis=0))]] * int(phone > 0)
    found = _phone_shortfalls(scores, phone_of, phone_of[path], along)
    assert found == pytest.approx((4, *np.mean(means, axis=0)), abs=1e-5)


@pytest.mark.parametrize("count", [1, 3, 4, 9])
def test_the_leaders_are_those_of_a_stable_sort(count):
    scores = np.array([1, 5, -np.inf, 3, 5, 3, -np.inf])
    expected = np.argsort(-scores, kind="stable")[:count].tolist()
    assert Hypothesis([], scores, None, None).leaders(count) == expected
