"""Comparing methods. Each statistic is held against a library, brute force or a simulation."""

from functools import cache
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import roc_curve

from recognizer.evaluation.bench import Subject
from recognizer.evaluation.comparisons import letters_of, rankings
from recognizer.evaluation.error_rates import edit_distance, equal_error_rate, trade_off
from recognizer.evaluation.significance import holm
from recognizer.evaluation.summary import curves_of
from recognizer.evaluation.sweep import Run
from recognizer.evaluation.trial import Outcome
from recognizer.evaluation.tuning import tuned_folds


def runs_of(hits):
    """From each adapter's hits (speakers, clips)."""
    return [
        Run("set", adapter, int(adapter != "none"), subject, 0, 1.0, outcome, "words", frozenset())
        for adapter, by_speaker in hits.items()
        for number, own in enumerate(by_speaker)
        for subject in [Subject(f"s{number}", (), (), (), (1,) * len(own), (), ())]
        for outcome in [Outcome(tuple(map(int, own)))]
    ]


def ranking_of(hits):
    return rankings(curves_of(runs_of(hits))["set"])[1]


@pytest.mark.parametrize("seed", range(4))
def test_holm_equals_the_closed_test_of_bonferroni(seed):
    p = np.random.default_rng(seed).choice([0.001, 0.004, 0.01, 0.02, 0.3, 0.9], 6)
    subsets = [list(each) for size in range(1, 7) for each in combinations(range(6), size)]
    closed = [max(min(1, len(x) * p[x].min()) for x in subsets if n in x) for n in range(6)]
    assert holm(p.tolist()) == pytest.approx(closed)


def test_a_pairs_p_value_is_scipys_permutation_test_on_the_speakers():
    random = np.random.default_rng(0)
    hits = {name: random.random((9, 30)) < p for name, p in (("none", 0.5), ("a", 0.7), ("b", 0.6))}
    for each in ranking_of(hits).comparisons:
        pair = [hits[name].sum(axis=1) for name in (each.first, each.second)]
        theirs = stats.permutation_test(pair, lambda x, y: sum(x - y), permutation_type="samples")
        assert each.p_value == pytest.approx(theirs.pvalue)
        assert each.difference == pytest.approx(sum(pair[0] - pair[1]) / 270)


def test_equal_methods_seldom_get_different_letters_and_a_better_one_does():
    random, found, uncorrected = np.random.default_rng(0), 0, 0
    for _ in range(150):
        skill = random.uniform(0.4, 0.8, (16, 1))
        hits = {name: random.random((16, 40)) < skill for name in ("none", *"abcd")}
        ranking = ranking_of(hits)
        found += set(ranking.letters.values()) != {"a"}
        uncorrected += any(each.p_value < 0.05 for each in ranking.comparisons)
    assert found / 150 < 0.07 and uncorrected / 150 > 0.15
    letters = ranking_of(hits | {"best": random.random((16, 40)) < skill + 0.2}).letters
    assert [name for name, own in letters.items() if "a" in own] == ["best"]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sets(st.sampled_from(list(combinations("uvwxyz", 2)))))
def test_two_methods_share_a_letter_exactly_if_they_are_tied(tied):
    letters = letters_of(list("uvwxyz"), tied)
    shared = {(a, b) for a, b in combinations("uvwxyz", 2) if set(letters[a]) & set(letters[b])}
    assert shared == tied and all(letters.values()) and "a" in letters["u"]


def test_a_grid_tuned_by_folds_has_none_of_the_best_points_luck():
    random, best, tuned = np.random.default_rng(0), [], []
    for _ in range(40):
        hits = {f"map prior={n}": random.random((10, 20)) < 0.5 for n in range(12)}
        sweep = SimpleNamespace(runs=runs_of(hits), experiment=SimpleNamespace(folds=5))
        runs = [run for fold in tuned_folds(sweep) for run in fold.runs]
        assert sorted(run.subject.name for run in runs) == [f"s{n}" for n in range(10)]
        best.append(max(each.mean() for each in hits.values()))
        tuned.append(np.mean([run.hits for run in runs]))
    assert np.mean(best) > 0.54 and np.mean(tuned) == pytest.approx(0.5, abs=0.02)
    sweep.runs = runs_of(hits | {"map prior=good": np.ones((10, 20))})
    assert {(x.chosen, x.runs[0].adapter) for x in tuned_folds(sweep)} == {
        ("map prior=good", "map tuned")
    }


def test_the_trade_off_is_scikit_learns_and_its_equal_error_rate_the_theorys():
    random = np.random.default_rng(0)
    is_right = random.random(40_000) < 0.8
    scores = random.normal(2.0 * is_right).round(1)
    false_accepts, misses = trade_off(scores, is_right)
    theirs, found, _ = roc_curve(is_right, scores, drop_intermediate=False)
    np.testing.assert_allclose([false_accepts, misses], [theirs[::-1], 1 - found[::-1]], atol=1e-9)
    assert equal_error_rate(false_accepts, misses) == pytest.approx(stats.norm.cdf(-1), abs=0.01)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text("abc", max_size=6), st.text("abc", max_size=6))
def test_word_errors_are_the_fewest_edits(said, heard):
    @cache
    def fewest(a, b):
        if not (a and b):
            return len(a + b)
        return min(
            fewest(a[1:], b[1:]) + (a[0] != b[0]), fewest(a[1:], b) + 1, fewest(a, b[1:]) + 1
        )

    assert edit_distance(said, heard) == fewest(said, heard)
