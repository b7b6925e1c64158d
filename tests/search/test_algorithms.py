"""Viterbi, forward-backward and the prefix tree, against brute force and against each other."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp
from synthetic import random_model

from recognizer import load_model
from recognizer.hmm.scores import Scores
from recognizer.lexicon.word import Word
from recognizer.search import viterbi
from recognizer.search.compiler import chain_graph, compile_graph, phone_loop
from recognizer.search.forward_backward import align
from recognizer.search.free_phones import free_phone_scores
from recognizer.search.prefix_tree import PrefixTree
from recognizer.search.spelling import state_runs
from recognizer.search.viterbi import SearchSettings, best_path
from recognizer.search.word_graph import WordGraph

MODEL = random_model(phones=("a", "b"))
TOPOLOGY, FRAMES = MODEL.topology, 8
WORDS = WordGraph.of_words([Word("a", (("a",),)), Word("ba", (("b", "a"),))])
RUNS = [[*before, *word, *after] for before, word, after in product(
    [[], [0]], [[1, 2, 3], [4, 5, 6, 1, 2, 3]], [[], [0]]
)]  # fmt: skip


def random_scores(seed, states, frames):
    values = np.random.default_rng(seed).normal(0, 3, (states, frames))
    return Scores(np.arange(states), values.astype(np.float32))


def every_path(runs, scores, transitions):
    """The score of each way to share the frames among the states of each run."""
    paths, frames = {}, scores.shape[1]
    for run in runs:
        for moves in product([0, 1], repeat=frames - 1):
            if sum(moves) == len(run) - 1:
                path = np.array(run)[np.cumsum([0, *moves])]
                total = scores[path, np.arange(frames)].sum() + transitions[[*moves, 1], path].sum()
                paths[tuple(path)] = float(total)
    return paths


@pytest.mark.parametrize("seed", range(5))
def test_viterbi_equals_brute_force(seed):
    scores = random_scores(seed, 7, FRAMES)
    paths = every_path(RUNS, scores.values, TOPOLOGY.search_transitions)
    found = best_path(compile_graph(TOPOLOGY, WORDS), TOPOLOGY, scores)
    assert tuple(found.frames) == max(paths, key=paths.get)
    assert found.score == pytest.approx(max(paths.values()), abs=1e-4)
    assert found.spoken[0].word.text == ("ba" if 4 in found.states else "a")


@pytest.mark.parametrize("seed", range(5))
def test_forward_backward_equals_brute_force(seed):
    model = MODEL.with_means(MODEL.gaussians.means / 20)  # so that many paths count
    observations = np.random.default_rng(seed).normal(0, 0.5, (FRAMES, 12)).astype(np.float32)
    paths = every_path(RUNS, model.scores(observations), TOPOLOGY.log_transitions)
    total, occupancy, stays = logsumexp(list(paths.values())), np.zeros((FRAMES, 7)), np.zeros(7)
    for path, score in paths.items():
        occupancy[np.arange(FRAMES), path] += np.exp(score - total)
        for a, b in zip(path, path[1:], strict=False):
            stays[a] += (a == b) * np.exp(score - total)
    found = align(model, observations, compile_graph(TOPOLOGY, WORDS))
    by_state = found.states[:, None] == np.arange(7)
    assert found.log_likelihood == pytest.approx(total)
    np.testing.assert_allclose(found.occupancy @ by_state, occupancy, atol=1e-4)
    np.testing.assert_allclose(found.stays @ by_state, stays, atol=1e-4)


def test_a_clip_shorter_than_its_graph_has_no_path():
    graph = chain_graph([0, 1, 2, 3, 0])
    assert best_path(graph, TOPOLOGY, random_scores(0, 7, 2)) is None
    assert align(MODEL, np.zeros((2, 12), np.float32), graph) is None


def test_a_beam_that_loses_every_path_is_dropped():
    scores, graph = random_scores(0, 7, FRAMES), compile_graph(TOPOLOGY, WORDS)
    scores.values[0] = 100  # silence is far ahead of any word
    found = best_path(graph, TOPOLOGY, scores, SearchSettings(beam=1))
    assert found.score == best_path(graph, TOPOLOGY, scores).score


def test_dropping_dead_records_changes_no_path(monkeypatch):
    scores, graph = random_scores(0, 13, 400), phone_loop(TOPOLOGY)
    expected = best_path(graph, TOPOLOGY, scores)
    monkeypatch.setattr(viterbi, "_FEW", 0)
    monkeypatch.setattr(viterbi, "_MANY", 0)
    assert np.array_equal(best_path(graph, TOPOLOGY, scores).frames, expected.frames)


@pytest.mark.parametrize("seed", range(5))
def test_the_phone_loop_equals_brute_force(seed):
    scores, cost = random_scores(seed, 13, 7), 2.0
    scores.values[0] = -99
    runs = [
        sum(phones, []) for n in (1, 2) for phones in product([[7, 8, 9], [10, 11, 12]], repeat=n)
    ]
    paths = {
        path: total - cost * len(run) / 3
        for run in runs
        for path, total in every_path([run], scores.values, np.zeros((2, 13))).items()
    }
    found = best_path(phone_loop(TOPOLOGY), TOPOLOGY, scores, SearchSettings(phone_cost=cost))
    assert found.score == pytest.approx(max(paths.values()), abs=1e-4)


def test_a_phone_state_scores_as_the_best_of_its_tied_states():
    topology = load_model().topology
    scores = Scores(np.arange(0, 2400, 7), random_scores(0, 2400, 3).values[::7])
    found = scores.with_phone_states(topology, -4.0, cost=1.0).values[len(scores.states) :]
    phones, positions = topology.tree.origins[scores.states].T
    for row, (phone, position) in enumerate(product(range(1, len(topology.phones)), range(3))):
        own = scores.values[(phones == phone) & (positions == position)] - 1
        floor = -4 if phone in phones else -np.inf
        np.testing.assert_allclose(found[row], own.max(axis=0, initial=floor), atol=1e-6)


def test_ruling_out_the_phones_without_a_score_leaves_the_loop_as_good():
    topology = load_model().topology
    scores = Scores(np.arange(0, 2400, 97), random_scores(0, 2400, 60).values[::97] * 10)
    free = scores.with_phone_states(topology, -5.0)
    assert np.isinf(free.values).any()
    floored = Scores(free.states, np.where(np.isinf(free.values), np.float32(-5), free.values))
    paths = [best_path(phone_loop(topology), topology, each) for each in (free, floored)]
    assert paths[0].score == pytest.approx(paths[1].score)


@pytest.mark.parametrize("seed", range(5))
def test_the_fast_path_gives_each_word_and_phrase_the_score_and_path_of_the_general_search(seed):
    model = load_model()
    texts = ["a", "for", "forty", "either", "internationally", "go on", "lights off", "turn a fan"]
    words, scores = list(map(model.lexicon.pronounce, texts)), random_scores(seed, 2400, 70)
    scores.values[0] += seed / 2  # from no pauses to many
    ways = state_runs(model.topology, words)
    tree = PrefixTree.of_runs(sum(ways, []), model.topology)
    fast = iter(tree.search(scores.values[scores.rows[tree.states]]))
    for word, runs in zip(words, ways, strict=True):
        graph = compile_graph(model.topology, WordGraph.of_words([word]))
        general = best_path(graph, model.topology, scores)
        score, run = max((next(fast), run) for run in runs)
        assert score == pytest.approx(general.score, abs=1e-2), word.text
        branch = PrefixTree.of_runs([run], model.topology)
        path = branch.align(scores.values[scores.rows[branch.states]])
        np.testing.assert_array_equal(path, general.frames, word.text)


def test_the_fast_path_has_no_path_through_too_few_frames():
    branch = PrefixTree.of_runs([[1, 2, 3]], TOPOLOGY)
    assert branch.align(random_scores(0, 4, 2).values) is None
    assert branch.align(random_scores(0, 4, 3).values).tolist() == [1, 2, 3]


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_phone_loop_takes_the_path_of_the_general_search(seed):
    topology, frames = load_model().topology, [1, 2, 7, 60][seed % 4]
    scores = Scores(np.arange(0, 2400, 31), random_scores(seed, 2400, frames).values[::31] * 3)
    scores.values[0] += seed  # from no pauses to many
    free = scores.with_phone_states(topology, -5.0)
    general = best_path(phone_loop(topology), topology, free)
    np.testing.assert_array_equal(free_phone_scores(topology, free), free.along(general.frames))


@pytest.mark.parametrize("seed", range(5))
def test_a_part_of_the_tree_scores_its_words_as_the_whole_does(seed):
    random, topology = np.random.default_rng(seed), random_model().topology
    runs = [random.integers(0, 30, random.integers(1, 6)).tolist() for _ in range(60)]
    runs += [run + [7] for run in runs] + runs[:5]
    tree, chosen = PrefixTree.of_runs(runs, topology), random.permutation(125)[:6]
    scores, part = random_scores(seed, 30, 12).values, tree.part(chosen)
    assert set(part.states) == {0}.union(*(runs[run] for run in chosen))
    expected = tree.search(scores[tree.states])[chosen]
    np.testing.assert_array_equal(part.search(scores[part.states]), expected)


def test_a_transcripts_pause_has_a_shortest_length():
    words = WordGraph.of_transcript([WORDS.arcs[0].word] * 2)
    said = np.array([1, 2, 3, 0, 0, 1, 2, 3])
    scores = Scores(np.arange(7), np.where(np.arange(7)[:, None] == said, 0, -9).astype("f"))
    for shortest, has_pause in (2, True), (3, False):
        graph = compile_graph(TOPOLOGY, replace(words, shortest_pause=shortest))
        assert (0 in best_path(graph, TOPOLOGY, scores).states) == has_pause
