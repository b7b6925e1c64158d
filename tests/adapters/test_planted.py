"""Each estimator recovers what was planted in synthetic speech."""

from dataclasses import replace

import numpy as np
import pytest
from recognizer.adapters.bilinear import Bilinear
from recognizer.adapters.eigenvoice import Eigenvoice
from recognizer.adapters.fmllr import Fmllr
from recognizer.adapters.map import Map
from recognizer.adapters.merged_eigenvoice import MergedEigenvoice
from recognizer.adapters.mllr import Mllr
from recognizer.adapters.sasbd import Sasbd
from recognizer.adapters.satd import Satd
from recognizer.adapters.variance import VarianceScaling
from scipy.linalg import block_diag
from synthetic import enrollment_from, random_model, remaining_error, with_speech_moved

from recognizer.adaptation.config import load_config
from recognizer.adaptation.enrollment import Enrollment
from recognizer.errors import TooLittleSpeechError
from recognizer.hmm.model_file import save_space
from recognizer.hmm.speaker_space import SpeakerSpace

UNITS = np.linspace(0.5, 1.0, 12)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def error_after(adapter, model, truth, words=300):
    adapted = adapter.adapt(model, enrollment_from(truth, words)).apply(model)
    return remaining_error(adapted, truth, model)


def space_of(shifts):
    """From the speakers' shifts (speakers, states, dimensions)."""
    shifts[:, 0] = 0
    return SpeakerSpace.of_supervectors((shifts / UNITS).astype(np.float32), UNITS)


@pytest.mark.parametrize(
    ("shape", "mask", "parameters"),
    [
        ("bias", np.zeros((12, 12)), 12),
        ("diagonal", np.eye(12), 24),
        ("block", block_diag(*[np.ones((4, 4))] * 3), 60),
        ("full", np.ones((12, 12)), 156),
    ],
)
def test_mllr_recovers_a_planted_transform(random, shape, mask, parameters):
    model = random_model()
    matrix, bias = mask * random.normal(0, 0.04, (12, 12)), random.normal(0, 0.4, 12)
    truth = with_speech_moved(model, model.gaussians.means @ matrix.T + bias)
    found = Mllr(shape=shape).adapt(model, enrollment_from(truth, 300))
    np.testing.assert_allclose(found.matrices[0, :, :-1], matrix, atol=0.015)
    np.testing.assert_allclose(found.matrices[0, :, -1], bias, atol=0.05)
    assert found.parameter_count == parameters
    assert np.array_equal(found.apply(model).gaussians.means[:2], model.gaussians.means[:2])


def test_regression_classes_recover_shifts_that_one_transform_cannot(random):
    model = random_model()
    side = np.where(model.gaussians.states % 2, 1.0, -1.0)[:, None]
    model = model.with_means(model.gaussians.means + 12 * side * np.eye(12)[0])
    truth = with_speech_moved(model, side * random.normal(0, 0.5, 12))
    assert error_after(Mllr(shape="bias", classes=2), model, truth) < 0.1
    assert error_after(Mllr(shape="bias"), model, truth) > 0.9


def test_a_prior_of_as_many_frames_as_the_speech_halves_the_transform(random):
    model = random_model()
    truth = with_speech_moved(model, random.normal(0, 0.4, 12))
    enrollment = enrollment_from(truth)
    frames = enrollment.speech_frames(model)
    adapted = Mllr(prior=frames, bias_prior=frames).adapt(model, enrollment).apply(model)
    assert remaining_error(adapted, truth, model) == pytest.approx(0.5, abs=0.05)


def shared_block_speaker(model, block, biases):
    back, means = np.linalg.inv(model.decorrelation), model.gaussians.means
    cepstral_shifts = means @ back.T @ block_diag(block, block, block).T + biases.ravel()
    return with_speech_moved(model, cepstral_shifts @ model.decorrelation.T)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(("form", "biased"), [("none", 0), ("static", 1), ("all", 3)])
def test_satd_and_sasbd_recover_planted_shared_blocks(random, form, biased, mixed):
    model = random_model(filters=12, cepstra=8, mixed=mixed)
    dct = model.front_end.dct
    biases = random.normal(0, 0.3, (3, 8)) * (np.arange(3) < biased)[:, None]
    tridiagonal = np.triu(np.tril(random.normal(0, 0.08, (12, 12)), 1), -1)
    warped = shared_block_speaker(model, dct @ tridiagonal @ dct.T, biases)
    assert error_after(Satd(bias=form), model, warped, 150) < 0.08
    anything = shared_block_speaker(model, random.normal(0, 0.05, (8, 8)), biases)
    assert error_after(Sasbd(bias=form), model, anything, 150) < 0.08
    assert error_after(Satd(bias=form), model, anything, 150) > 0.3


@pytest.mark.parametrize(
    ("kind", "counts"), [(Satd, [58, 78, 118]), (Sasbd, [144, 156, 180])], ids=["satd", "sasbd"]
)
def test_parameter_counts_equal_the_papers(kind, counts):
    model = random_model(filters=20, cepstra=12)
    enrollment = enrollment_from(model, 30)
    found = [kind(bias=form).adapt(model, enrollment) for form in ("none", "static", "all")]
    assert [each.parameter_count for each in found] == counts


def test_eigenvoice_recovers_planted_weights(random):
    model = random_model()
    space = space_of(random.normal(0.1, 0.3, (6, 61, 12)))
    weights = space.spreads * random.normal(size=5)
    truth = with_speech_moved(model, space.shifts(weights)[model.gaussians.states])
    found = Eigenvoice().adapt(replace(model, speaker_space=space), enrollment_from(truth, 100))
    np.testing.assert_allclose(found.weights, weights, atol=0.5)
    assert remaining_error(found.apply(model), truth, model) < 0.1


def test_merged_eigenvoice_recovers_a_speaker_that_neither_space_alone_holds(random, tmp_path):
    model, shifts = random_model(), random.normal(0, 0.4, (2, 4, 61, 12))
    paths = tuple(str(tmp_path / name) for name in "ab")
    for path, group in zip(paths, shifts, strict=True):
        save_space(space_of(group), model, path)
    truth = with_speech_moved(model, (shifts[0, 0] + shifts[1, 2])[model.gaussians.states] / 2)
    assert error_after(MergedEigenvoice(spaces=paths), model, truth) < 0.1
    assert error_after(Eigenvoice(space=paths[0]), model, truth) > 0.5


@pytest.mark.parametrize("estimate", ["least-squares", "em"])
def test_the_asymmetric_bilinear_model_recovers_a_style_that_no_training_speaker_had(
    random, estimate
):
    model, content = random_model(), random.normal(size=(3, 61))
    training = (random.normal(0, 0.2, (4, 12, 3)) @ content).transpose(0, 2, 1)
    model = replace(model, speaker_space=space_of(training))
    truth = with_speech_moved(
        model, (random.normal(0, 0.2, (12, 3)) @ content).T[model.gaussians.states]
    )
    assert error_after(Bilinear(basis=3, estimate=estimate), model, truth) < 0.1
    assert error_after(Eigenvoice(), model, truth) > 0.5


def test_the_symmetric_bilinear_model_recovers_a_blend_of_styles(random):
    model, content = random_model(), random.normal(size=(3, 61))
    mappings = (random.normal(0, 0.15, (2, 12, 3)) @ content).transpose(0, 2, 1)
    model = replace(
        model, speaker_space=space_of(np.tensordot(random.normal(size=(8, 2)), mappings, 1))
    )
    truth = with_speech_moved(model, (mappings[0] - 1.5 * mappings[1])[model.gaussians.states])
    adapter = Bilinear(basis=3, symmetric=True, styles=2)
    assert error_after(adapter, model, truth, 50) < 0.1
    assert adapter.adapt(model, enrollment_from(truth, 5)).parameter_count == 2


def test_uncentred_with_one_basis_vector_all_the_means_lie_on_one_line(random):
    model = random_model(components=1)
    model = replace(model, speaker_space=space_of(random.normal(0, 0.2, (5, 61, 12))))
    adapted = Bilinear(basis=1, center=False).adapt(model, enrollment_from(model, 20)).apply(model)
    lengths = np.linalg.svd(adapted.gaussians.means[1:], compute_uv=False)
    assert lengths[1] < 0.01 * lengths[0]


def test_the_bilinear_basis_grows_with_the_enrollment(random):
    model = replace(random_model(), speaker_space=space_of(random.normal(0, 0.2, (9, 61, 12))))
    sizes = [
        Bilinear(prior=1).adapt(model, enrollment_from(model, n)).weights.shape[1]
        for n in (1, 5, 20)
    ]
    assert sizes[0] < sizes[1] < sizes[2]


def test_map_is_the_weighted_mean_of_the_prior_and_the_frames(random):
    model = random_model()
    enrollment = enrollment_from(with_speech_moved(model, random.normal(0, 0.3, (122, 12))), 10)
    statistics = enrollment.statistics(model)
    expected = (7 * model.gaussians.means + statistics.first) / (7 + statistics.occupancy[:, None])
    adapted = Map(prior=7).adapt(model, enrollment).apply(model)
    np.testing.assert_allclose(adapted.gaussians.means, expected, atol=2e-3)


def test_map_tied_by_phone_recovers_a_shift_for_each_phone(random):
    model = random_model()
    phones = model.tree.origins[model.gaussians.states, 0]
    truth = with_speech_moved(model, random.normal(0, 0.4, (21, 12))[phones])
    assert error_after(Map(prior=1, tie="phone"), model, truth) < 0.12


def test_fmllr_undoes_a_planted_feature_transform(random):
    model = random_model()
    matrix, bias = np.eye(12) + random.normal(0, 0.03, (12, 12)), random.normal(0, 0.3, 12)
    clips = enrollment_from(model, 300).clips
    moved = [replace(c, features=(c.features - bias) @ np.linalg.inv(matrix).T) for c in clips]
    found = Fmllr().adapt(model, Enrollment(tuple(moved)))
    np.testing.assert_allclose(found.matrix, np.column_stack([matrix, bias]), atol=0.04)


def test_variance_scaling_recovers_planted_scales(random):
    model, scales = random_model(), random.uniform(0.5, 1.5, 12)
    truth = replace(
        model, gaussians=replace(model.gaussians, variances=model.gaussians.variances * scales)
    )
    found = VarianceScaling(prior=0).adapt(model, enrollment_from(truth))
    np.testing.assert_allclose(found.scales, scales, rtol=0.07)


def test_each_stage_of_a_chain_starts_from_the_one_before(random):
    model = random_model()
    truth = with_speech_moved(model, random.normal(0, 0.5, 12))
    chain = load_config({"stages": [{"adapter": "mllr", "shape": "bias"}] * 2}).adapter
    first, second = chain.adapt(model, enrollment_from(truth)).steps
    assert np.abs(second.matrices).max() < 0.1 * np.abs(first.matrices).max()


@pytest.mark.parametrize(
    "adapter", [Mllr(), Fmllr(), Sasbd(), Bilinear(basis=30), Eigenvoice(voices=500)], ids=str
)
def test_a_papers_form_given_one_word_says_that_it_is_too_little(random, adapter):
    model = random_model(filters=20, cepstra=12, components=1)
    voices = random.normal(0, 0.2, (200, 61, 36)).astype(np.float32)
    model = replace(model, speaker_space=SpeakerSpace.of_supervectors(voices, np.ones(36)))
    (clip,) = enrollment_from(model, 1).clips
    word = replace(clip.word, pronunciations=(clip.word.pronunciations[0][:1],))
    with pytest.raises(TooLittleSpeechError, match="too little speech"):
        adapter.adapt(model, Enrollment((replace(clip, word=word),)))


@pytest.mark.parametrize("kind", [Eigenvoice, MergedEigenvoice, Bilinear])
def test_room_moves_silence_toward_a_planted_noise_and_leaves_the_speech_as_it_was(random, kind):
    model = random_model()
    space = space_of(random.normal(0, 0.3, (20, model.gaussians.state_count, 12)))
    model = replace(model, speaker_space=space, merged_space=space)
    truth = model.with_means(model.gaussians.means + 0.5 * ~model.is_speech[:, None])
    enrollment = enrollment_from(truth, 300)
    without, moved = (
        kind(room=room).adapt(model, enrollment).apply(model).gaussians.means
        for room in (False, True)
    )
    np.testing.assert_allclose((moved - without)[~model.is_speech], 0.5, atol=0.1)
    assert np.array_equal(moved[model.is_speech], without[model.is_speech])
