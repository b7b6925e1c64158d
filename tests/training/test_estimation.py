"""Each stage's numerics, on speech drawn from known parameters."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import sparse
from synthetic import draw, random_model

from recognizer import load_model
from recognizer.hmm.contexts import PHONE, RIGHT, SILENCE_CONTEXT
from recognizer.hmm.statistics import Statistics
from recognizer.training.pieces import Piece, Sample, save_pieces
from recognizer.training.stage import Checkpoint, Workshop
from recognizer.training.stages.baum_welch import BaumWelch, expect, maximise, split_mixtures
from recognizer.training.stages.clustering import Tie
from recognizer.training.stages.mmi import BoostedMmi
from recognizer.training.stages.semi_tied import SemiTied
from recognizer.training.stages.state_bigram import StateBigram
from recognizer.training.stages.voices import Voices
from recognizer.workers.pool import LocalWorkers

FEW = tuple("abcd")


def write_shards(folder, speakers, pieces=100, change=lambda features, contexts: features):
    """One shard for each speaker's model."""
    random, shards, frames = np.random.default_rng(5), [], 0
    for number, model in enumerate(speakers):
        own = []
        for _ in range(pieces):
            phones = tuple(random.choice(model.phones[1:], 3))
            contexts = np.concatenate([SILENCE_CONTEXT, model.contexts(phones), SILENCE_CONTEXT])
            own.append(Piece(change(draw(model, phones, random), contexts), contexts, str(number)))
        shards.append(folder / f"{number}.npz")
        save_pieces(shards[-1], own)
        frames += sum(len(piece.features) for piece in own)
    return tuple(shards), frames


def run(stage, model, corpus, folder):
    state, workshop = Checkpoint(model, *corpus), Workshop((), (), folder, LocalWorkers(1))
    for number in range(stage.steps):
        state = stage.step(number, state, workshop)
    return state.model


def test_em_never_lowers_the_likelihood_and_recovers_a_known_hmm(tmp_path):
    truth = random_model(phones=FEW, components=1)
    shards, _ = write_shards(tmp_path, [truth] * 6)
    noise = np.random.default_rng(0).normal(0, 2, truth.gaussians.means.shape)
    start = replace(truth.gaussians, means=truth.gaussians.means + noise, variances=9 + 0 * noise)
    model = replace(truth, gaussians=start, self_loops=np.full(13, 0.5))
    likelihoods = []
    for _ in range(8):
        statistics = expect(model, Sample(), shards)
        likelihoods.append(statistics.log_likelihood / statistics.frames)
        model = maximise(model, statistics)
    assert np.diff(likelihoods).min() > -1e-5 and likelihoods[-1] > likelihoods[0] + 5
    np.testing.assert_allclose(model.gaussians.means, truth.gaussians.means, atol=0.12)
    np.testing.assert_allclose(model.gaussians.variances, truth.gaussians.variances, rtol=0.2)
    np.testing.assert_allclose(model.self_loops, truth.self_loops, atol=0.05)


def test_growing_mixtures_finds_the_components_that_made_the_data(tmp_path):
    truth = random_model(phones=FEW)
    start = replace(truth, gaussians=truth.gaussians.collapsed())
    corpus = write_shards(tmp_path, [truth] * 4)
    model = replace(start, gaussians=split_mixtures(start.gaussians, np.full(13, 2)))
    model = run(BaumWelch(iterations=10), model, corpus, tmp_path)
    distances = np.abs(truth.gaussians.means[:, None] - model.gaussians.means).max(axis=2)
    assert distances.min(axis=1).max() < 0.3


def test_statistics_added_from_shards_equal_those_from_one_pass(tmp_path):
    model = random_model(phones=FEW)
    shards, frames = write_shards(tmp_path, [model] * 3, pieces=20)
    whole = expect(model, Sample(), shards)
    added = expect(model, Sample(), shards[:1]) + expect(model, Sample(), shards[1:])
    np.testing.assert_allclose(added.sums, whole.sums, rtol=1e-10)
    np.testing.assert_allclose(added.stays, whole.stays, rtol=1e-10)
    assert added.log_likelihood == pytest.approx(whole.log_likelihood)
    assert whole.frames == pytest.approx(frames, rel=1e-4)


def test_a_state_without_data_keeps_its_parameters(tmp_path):
    model = random_model()
    shards, _ = write_shards(tmp_path, [replace(model, phones=model.phones[:3])], pieces=20)
    updated = maximise(model, expect(model, Sample(), shards)).gaussians
    for name in ("weights", "means", "variances"):
        np.testing.assert_allclose(
            getattr(updated, name)[14:], getattr(model.gaussians, name)[14:], 1e-6
        )


def test_the_tree_finds_a_planted_context_effect_and_ties_the_rest(tmp_path):
    truth = random_model(phones=FEW, components=1)
    moved_state = truth.tree.states(truth.contexts(("a",)))[0, 2]

    def shift_a_before_b(features, contexts):
        a = contexts[contexts[:, PHONE] == 1]
        if len(a) and (a[:, RIGHT] == 2).all():
            nearest = (
                np.square(features[:, None] - truth.gaussians.means).sum(axis=2).argmin(axis=1)
            )
            features[nearest == moved_state] += 1.5
        return features

    corpus = write_shards(tmp_path, [truth] * 4, change=shift_a_before_b)
    model = run(Tie(states=14, frames_per_state=20), truth, corpus, tmp_path)
    before_b, before_c, before_d = (model.tree.states(model.contexts(("a", p)))[0] for p in "bcd")
    assert (before_b == before_c).tolist() == [True, True, False]
    assert before_c.tolist() == before_d.tolist()
    assert model.tree.origins[before_b].tolist() == [[1, 0], [1, 1], [1, 2]]


def test_semi_tied_covariance_undoes_a_planted_mixing(tmp_path):
    truth = random_model(components=1, mixed=True)
    corpus = write_shards(tmp_path, [truth] * 6)
    start = truth.with_means(truth.gaussians.means @ np.linalg.inv(truth.decorrelation).T)
    start = run(BaumWelch(2), replace(start, decorrelation=np.eye(12)), corpus, tmp_path)
    model = run(SemiTied(iterations=8), start, corpus, tmp_path)

    def crosstalk(model):
        product = np.abs(model.decorrelation @ np.linalg.inv(truth.decorrelation))
        return np.mean(1 - product.max(axis=1) ** 2 / np.square(product).sum(axis=1))

    assert crosstalk(model) < 0.03 < 0.15 < crosstalk(start)


def test_the_bigrams_batched_forward_backward_equals_brute_force():
    random = np.random.default_rng(0)
    transitions, start = random.dirichlet(np.ones(3), 3), random.dirichlet(np.ones(3))
    scores, lengths = random.normal(0, 1, (3, 5, 2)).astype(np.float32), np.array([5, 3])
    expected = np.zeros(scores.shape)
    for clip, length in enumerate(lengths):
        for path in product(range(3), repeat=length):
            cells = (path, np.arange(length), clip)
            prior = start[path[0]] * transitions[path[:-1], path[1:]].prod()
            expected[cells] += prior * np.exp(scores[cells].sum())
        expected[:, :, clip] /= expected[:, 0, clip].sum()
    bigram = StateBigram(start.astype(np.float32), sparse.csr_array(transitions, dtype=np.float32))
    np.testing.assert_allclose(bigram.occupancy(scores, lengths), expected, atol=1e-5)


def test_boosted_mmi_gives_fewer_and_fewer_frames_to_rival_states(tmp_path):
    truth = random_model(phones=FEW, components=3)
    truth = truth.with_means(0.2 * truth.gaussians.means)
    state = Checkpoint(
        replace(truth, gaussians=truth.gaussians.collapsed()), *write_shards(tmp_path, [truth] * 2)
    )
    rivals = []
    for number in range(4):
        state = BoostedMmi().step(number, state, Workshop((), (), tmp_path, LocalWorkers(1)))
        rivals.append(float(state.summary.split("%")[0]))
    assert (np.diff(rivals) < 0).all()
    assert state.model.gaussians.variances.min() > 0


def test_the_stored_correction_computes_what_was_trained():
    torch = pytest.importorskip("torch")
    from recognizer.training.stages.classifier import Classifier

    random, model = np.random.default_rng(0), random_model(phones=FEW)
    classifier = Classifier(model, random.standard_normal((200, 12), np.float32), (5, 4))
    torch.nn.init.normal_(classifier.layers[-1].weight)
    windows = random.standard_normal((9, 7, 12), np.float32)
    trained = classifier.offsets(torch.tensor(windows)).detach().numpy()
    stored = classifier.correction().offsets(windows.reshape(9, -1))
    assert trained.std() > 0.01
    np.testing.assert_allclose(stored, trained, atol=1e-5)


def test_a_speaker_space_finds_the_direction_in_which_its_speakers_differ(tmp_path):
    model = random_model(phones=FEW)
    direction = np.random.default_rng(0).normal(0, 0.4, (13, 12)) * (np.arange(13) > 0)[:, None]
    speakers = [
        model.with_means(model.gaussians.means + weight * direction[model.gaussians.states])
        for weight in np.linspace(-1, 1, 6)
    ]
    built = run(Voices(voices=2, seconds=1), model, write_shards(tmp_path, speakers), tmp_path)
    for space in (built.speaker_space, built.merged_space):
        found = (space.units * space.voices[0]).ravel()
        assert space.speakers == 6 and abs(np.corrcoef(found, direction.ravel())[0, 1]) > 0.97


def test_re_estimation_moves_a_networks_means_and_leaves_the_centres_that_recognition_scores():
    model = load_model()
    wanted, statistics = model.gaussians.means + 0.25, Statistics.zeros(model.gaussians)
    statistics.sums[:] = 100 * np.hstack([np.ones((len(wanted), 1)), wanted, wanted**2 + 1])
    after, outputs = maximise(model, statistics), model.network_dimensions
    np.testing.assert_allclose(after.gaussians.means, wanted, atol=1e-5)
    moved = (after.search_gaussians.means - model.search_gaussians.means)[model.is_speech]
    np.testing.assert_allclose(moved[:, outputs], 0, atol=1e-5)
    np.testing.assert_allclose(moved[:, : outputs[0]], 0.25, atol=1e-5)
