"""Each Gaussian adapter, and each of its settings, against a slow and obvious calculation.

The calculations work frame by frame, with a general least-squares solver, and share only the
alignment with the adapters.
"""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from recognizer.adapters.bilinear import Bilinear, content_basis
from recognizer.adapters.eigenvoice import Eigenvoice
from recognizer.adapters.fmllr import Fmllr
from recognizer.adapters.map import Map
from recognizer.adapters.merged_eigenvoice import MergedEigenvoice
from recognizer.adapters.mllr import Mllr
from recognizer.adapters.sasbd import Sasbd
from recognizer.adapters.satd import Satd
from recognizer.adapters.variance import VarianceScaling
from recognizer.adapters.vtln import Vtln
from recordings import RATE, samples_of
from scipy.linalg import block_diag
from synthetic import enrollment_from, random_model

from recognizer.adaptation.config import load_config
from recognizer.audio.clip import Audio
from recognizer.hmm import feature_transforms
from recognizer.hmm.model_file import load_model, save_space
from recognizer.hmm.regression import RowEquations
from recognizer.plugin import (
    Enrollment,
    NoSpeakerSpaceError,
    SpeakerSpace,
    SpokenWord,
    TooLittleSpeechError,
    caution,
    feature_equations,
    solve,
)

RANDOM = np.random.default_rng(3)
STATES, SIZE = 19, 8  # two cepstra in three streams, and two outputs of a network
UNITS = np.linspace(0.5, 1.2, SIZE)
SPEAKERS = RANDOM.normal(0.1, 0.3, (7, STATES, SIZE)) * (np.arange(STATES) > 0)[:, None]
MODEL = replace(
    random_model(filters=4, cepstra=2, network=2, phones=tuple("abcdef"), mixed=True),
    occupancy=RANDOM.uniform(0, 30, STATES),
    speaker_space=SpeakerSpace.of_supervectors(SPEAKERS.astype(np.float32), UNITS),
)
MEANS, VARIANCES = MODEL.gaussians.means.astype(float), MODEL.gaussians.variances.astype(float)
STATE = MODEL.gaussians.states
SHARES = (STATE > 0) * MODEL.gaussians.weights * (MODEL.occupancy[STATE] + 1)
SHARES /= SHARES.sum()
ENROLLMENT = enrollment_from(MODEL.with_means(MEANS + RANDOM.normal(0.2, 0.3, MEANS.shape)), 12)


def entries(model=MODEL, enrollment=ENROLLMENT):
    """Each frame's observation, Gaussian and posterior, wherever that is above nothing."""
    rows = [(each.observations, each.posteriors(model)) for each in enrollment.alignments(model)]
    columns = zip(*((x[p.frames], p.gaussians, p.weights) for x, p in rows), strict=True)
    return [np.concatenate(column) for column in columns]


X, G, W = (column[STATE[entries()[1]] > 0] for column in entries())
FRAMES = W.sum()


def best_shifts(directions, *, start=0.0, precisions=1 / VARIANCES, penalty=None):
    """The weighted sum of directions (n, gaussians, dimensions) that fits the speech best.

    The sum of the squares of `penalty` (rows, n) times the weights counts against it.
    """
    root = np.sqrt(W[:, None] * np.broadcast_to(precisions, MEANS.shape)[G])
    design = (directions[:, G] * root).reshape(len(directions), -1).T
    wanted = ((X - (MEANS + start)[G]) * root).ravel()
    if penalty is not None:
        design, wanted = np.vstack([design, penalty]), np.append(wanted, np.zeros(len(penalty)))
    weights = np.linalg.lstsq(design, wanted, rcond=1e-6)[0]
    return (start + np.tensordot(weights, directions, 1)) * (STATE > 0)[:, None]


def assert_moves_by(adapter, expected, model=MODEL):
    found = adapter.adapt(model, ENROLLMENT)
    np.testing.assert_allclose(found.apply(model).gaussians.means - MEANS, expected, atol=4e-3)
    return found


def of_matrices(matrices):
    """The directions in which affine maps (n, dimensions, dimensions + 1) move the means."""
    return np.einsum("nij,gj->ngi", matrices, np.column_stack([MEANS, np.ones(len(MEANS))]))


def one_entry_each(mask):
    return np.eye(mask.size)[mask.ravel() > 0].reshape(-1, *mask.shape)


def regression_penalty(directions, prior, bias_prior):
    """So many average frames hold the means' common shift at zero, and so many the rest."""
    common = np.einsum("g,ngd->nd", SHARES, directions)[:, None]
    root = np.sqrt(SHARES[:, None] * (SHARES @ (1 / VARIANCES)))
    parts = (np.sqrt(prior) * (directions - common), np.sqrt(bias_prior) * common)
    return np.vstack([(part * root).reshape(len(directions), -1).T for part in parts])


MASKS = {
    "bias": np.zeros((SIZE, SIZE)),
    "diagonal": np.eye(SIZE),
    "block": block_diag(*[np.ones((2, 2))] * 4),
    "full": np.ones((SIZE, SIZE)),
}
MASKS = {shape: np.column_stack([mask, np.ones(SIZE)]) for shape, mask in MASKS.items()}


@pytest.mark.parametrize("shape", MASKS)
def test_mllr_is_least_squares_weighted_by_the_precisions(shape):
    found = assert_moves_by(
        Mllr(shape=shape), best_shifts(of_matrices(one_entry_each(MASKS[shape])))
    )
    assert found.parameter_count == MASKS[shape].sum()


@pytest.mark.parametrize(
    ("settings", "prior", "bias_prior"),
    [
        ({"prior": 300}, 300, 50),
        ({"prior": 300, "bias_prior": 0}, 300, 0),
        ({"prior": 100, "bias_prior": 900}, 100, 100),
        ({"prior": 80, "enough_frames": 10}, 80, 50),
        ({"prior": 80, "enough_frames": 3 * ENROLLMENT.speech_frames(MODEL)}, 240, 150),
    ],
)
def test_the_priors_of_a_regression_are_frames_that_agree_with_the_model(
    settings, prior, bias_prior
):
    directions = of_matrices(one_entry_each(MASKS["full"]))
    penalty = regression_penalty(directions, prior, bias_prior)
    assert_moves_by(Mllr(**settings), best_shifts(directions, penalty=penalty))


def map_shifts(groups, prior):
    x, g, w = entries()
    shifts = np.zeros(MEANS.shape)
    for group in set(groups[g]):
        own = groups[g] == group
        weights = w[own, None] / VARIANCES[g[own]]
        mean = np.average(x[own] - MEANS[g[own]], axis=0, weights=weights)
        shifts[groups == group] = mean * w[own].sum() / (w[own].sum() + prior)
    return shifts


def test_room_shifts_silence_alone_with_a_prior_of_a_hundred_frames():
    speech = best_shifts(of_matrices(one_entry_each(MASKS["bias"])))
    silence = map_shifts(STATE, 100) * (STATE == 0)[:, None]
    assert assert_moves_by(Mllr(shape="bias", room=True), speech + silence).parameter_count == 16


def halves_of(states):
    """Across the first principal axis of the states' static cepstra."""
    centres = np.array([MODEL.gaussians.weights[s == STATE] @ MEANS[s == STATE] for s in states])
    statics = np.linalg.solve(MODEL.decorrelation, centres.T).T[:, :2]
    side = np.linalg.svd(statics - statics.mean(axis=0))[0][:, 0] > 0
    return states[side], states[~side]


def test_a_class_is_split_off_when_both_halves_have_class_frames_and_starts_from_its_parent():
    directions = of_matrices(one_entry_each(MASKS["diagonal"]))
    penalty, halves = regression_penalty(directions, 40, 40), halves_of(np.arange(1, STATES))
    expected = parent = best_shifts(directions, penalty=penalty)
    for half in halves:
        own = directions * np.isin(STATE, half)[:, None]
        expected = expected + best_shifts(own, start=parent, penalty=penalty) - parent
    least = min(W[np.isin(STATE[G], half)].sum() for half in halves)
    adapter = Mllr(shape="diagonal", prior=40, classes=2, class_frames=least - 0.5)
    assert assert_moves_by(adapter, expected).parameter_count == 32
    assert assert_moves_by(replace(adapter, class_frames=least + 0.5), parent).parameter_count == 16


def test_classes_are_split_level_by_level_and_never_past_what_the_speech_determines():
    def classes(**settings):
        found = Mllr(class_frames=1e-3, **settings).adapt(MODEL, ENROLLMENT).classes
        return {frozenset(np.flatnonzero(found == number)) for number in range(found.max() + 1)}

    quarters = [each for half in halves_of(np.arange(1, STATES)) for each in halves_of(half)]
    assert classes(shape="bias", classes=4) == set(map(frozenset, quarters))
    assert min(map(len, classes(shape="full", classes=18))) >= 5  # two means a state, 9 unknowns


@pytest.mark.parametrize("bias", ["none", "static", "all"])
@pytest.mark.parametrize("kind", [Satd, Sasbd])
def test_satd_and_sasbd_are_least_squares_over_their_own_matrices(kind, bias):
    model, dct = MODEL, np.eye(2)
    mask = np.ones((2, 2))
    if kind is Satd:
        dct, mask = MODEL.front_end.dct, np.triu(np.tril(np.ones((4, 4)), 1), -1)
    shared = [
        block_diag(*[dct @ each @ dct.T] * 3, np.zeros((2, 2))) for each in one_entry_each(mask)
    ]
    biases = {"none": [], "static": block_diag(dct, np.zeros((6, 0))).T}
    biases["all"] = block_diag(dct, dct, dct, np.eye(2)).T
    cepstra = np.linalg.solve(model.decorrelation, MEANS.T).T
    moves = [cepstra @ each.T for each in shared] + [0 * cepstra + each for each in biases[bias]]
    directions = np.array(moves) @ model.decorrelation.T
    penalty = regression_penalty(directions, 60, 50)
    found = assert_moves_by(kind(bias=bias, prior=60), best_shifts(directions, penalty=penalty))
    assert found.parameter_count == len(directions)


def eigenvoice_shifts(speakers, voices=20, prior=0, origin="average"):
    average = speakers.mean(axis=0)
    _, lengths, axes = np.linalg.svd((speakers - average).reshape(len(speakers), -1), False)
    count = min(voices, len(speakers) - 1)
    directions = (UNITS * axes[:count].reshape(count, STATES, SIZE))[:, STATE]
    penalty = np.diag(np.sqrt(prior * len(speakers)) / lengths[:count])
    start = (UNITS * average)[STATE] * (origin == "average")
    return best_shifts(directions, start=start, penalty=penalty)


POINTS = [{}, {"voices": 2}, {"prior": 200}, {"origin": "model"}, {"origin": "model", "prior": 90}]


@pytest.mark.parametrize("settings", POINTS, ids=str)
def test_eigenvoice_finds_the_likeliest_point_in_the_speakers_principal_axes(settings):
    assert_moves_by(Eigenvoice(**settings), eigenvoice_shifts(SPEAKERS, **settings))


@pytest.mark.parametrize("settings", POINTS, ids=str)
def test_merged_eigenvoice_uses_the_models_merged_space(settings):
    merged = SpeakerSpace.of_supervectors(SPEAKERS[:5].astype(np.float32), UNITS)
    expected = eigenvoice_shifts(SPEAKERS[:5], **settings)
    assert_moves_by(MergedEigenvoice(**settings), expected, replace(MODEL, merged_space=merged))


def test_each_space_keeps_voices_of_each_before_the_merge(tmp_path, caplog):
    paths = tuple(str(tmp_path / name) for name in "ab")
    for path, group in zip(paths, (SPEAKERS[:3], SPEAKERS[3:]), strict=True):
        save_space(SpeakerSpace.of_supervectors(group.astype(np.float32), UNITS), MODEL, path)

    def voices(**settings):
        return MergedEigenvoice(**settings).adapt(MODEL, ENROLLMENT).parameter_count

    # One more lies between the two groups' means.
    assert (voices(spaces=paths), voices(spaces=paths, voices_of_each=1)) == (6, 3)
    with pytest.raises(NoSpeakerSpaceError):
        voices()
    assert not caplog.text
    MergedEigenvoice(voices_of_each=1)
    assert "voices_of_each is ignored" in caplog.text


def bilinear_start(center=True, origin="average"):
    """The training speakers as the decomposition sees them, and the shift that goes with that."""
    if center:
        average = SPEAKERS.mean(axis=0)
        return SPEAKERS - average, (UNITS * average)[STATE] * (origin == "average")
    centres = np.array([MODEL.gaussians.weights[s == STATE] @ MEANS[s == STATE] for s in range(19)])
    centres[0] = 0
    return SPEAKERS + centres / UNITS, -centres[STATE]


def right_singular_vectors(speakers, count):
    return np.linalg.svd(np.hstack(speakers).T)[2][:count]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"estimate": "em"},
        {"prior": 20},
        {"estimate": "em", "prior": 5, "enough_frames": 4 * FRAMES},
        {"origin": "model"},
        {"center": False},
        {"center": False, "prior": 20},
    ],
    ids=str,
)
def test_the_asymmetric_bilinear_model_is_an_svd_and_then_least_squares(settings):
    adapter = Bilinear(basis=3, **settings)
    speakers, start = bilinear_start(
        settings.get("center", True), settings.get("origin", "average")
    )
    content = right_singular_vectors(speakers, 3)
    directions = np.einsum("de,js->djse", np.diag(UNITS), content).reshape(-1, STATES, SIZE)
    variances = np.square(np.einsum("ksd,js->kdj", speakers, content)).mean(axis=0).ravel()
    prior = settings.get("prior", 0) * (4 if "enough_frames" in settings else 1)
    expected = best_shifts(
        directions[:, STATE],
        start=start,
        precisions=1 / VARIANCES if "estimate" in settings else 1 / UNITS**2,
        penalty=np.diag(np.sqrt(prior / variances)),
    )
    assert assert_moves_by(adapter, expected).weights.shape == (SIZE, len(content))


@pytest.mark.parametrize("words", [1, 2, 5])
def test_an_automatic_basis_has_a_vector_for_every_fifteen_frames(words):
    enrollment = Enrollment(ENROLLMENT.clips[:words])
    frames = enrollment.statistics(MODEL).occupancy[STATE > 0].sum()
    assert Bilinear(prior=1).adapt(MODEL, enrollment).weights.shape[1] == max(1, int(frames / 15))


@pytest.mark.parametrize("prior", [0, 30])
def test_the_symmetric_bilinear_model_alternates_between_styles_and_content(prior):
    speakers, start = bilinear_start()
    content = right_singular_vectors(speakers, 3)
    for _ in range(3):
        styles = np.linalg.svd(np.einsum("ksd,js->kdj", speakers, content).reshape(7, -1))[0][:, :2]
        blended = np.einsum("ki,ksd->isd", styles, speakers) / np.sqrt(7)
        rows = np.hstack(blended).T
        content = np.linalg.qr(rows.T @ rows @ content.T)[0].T
    directions = UNITS * np.einsum("isd,js,jt->itd", blended, content, content)[:, STATE]
    expected = best_shifts(directions, start=start, penalty=np.sqrt(prior) * np.eye(2))
    adapter = Bilinear(basis=3, symmetric=True, styles=2, estimate="em", prior=prior)
    assert_moves_by(adapter, expected)


def test_subspace_iteration_finds_the_svds_basis_among_more_states_than_it_tracks():
    rows = np.random.default_rng(0).normal(size=(150, 120)) * 0.97 ** np.arange(120)
    found = content_basis(rows.reshape(15, 10, 120).astype(np.float32))
    agreement = np.abs(found @ np.linalg.svd(rows)[2][:64].T)
    assert np.diag(agreement) == pytest.approx(np.ones(64), abs=1e-3)


@pytest.mark.parametrize("tie", ["gaussian", "state", "phone-state", "phone"])
def test_map_moves_each_group_by_its_precision_weighted_residual(tie):
    # As if two of the states were contexts of one phone's first state.
    origins = MODEL.tree.origins.copy()
    origins[4] = origins[1]
    model = replace(MODEL, tree=replace(MODEL.tree))
    vars(model.tree)["origins"] = origins
    groups = {"gaussian": np.arange(len(STATE)), "state": STATE, "phone": origins[STATE, 0]}
    groups["phone-state"] = np.where(STATE == 4, 1, STATE)
    expected = map_shifts(groups[tie], 10)
    found = assert_moves_by(Map(tie=tie), expected, model)
    assert found.parameter_count == SIZE * len(
        set(groups[tie][np.abs(expected).max(axis=1) > 1e-4])
    )


@pytest.mark.parametrize("prior", [0, 150])
@pytest.mark.parametrize("shape", ["diagonal", "block", "full"])
def test_fmllr_ends_where_the_likelihood_has_no_slope(shape, prior):
    found = Fmllr(shape=shape, prior=prior).adapt(MODEL, ENROLLMENT)
    matrix, inputs = found.matrix.astype(float), np.column_stack([X, np.ones(len(X))])
    slope = (W[:, None] * (MEANS[G] - inputs @ matrix.T) / VARIANCES[G]).T @ inputs
    # The prior's frames come from the model's Gaussians, all with the average variance.
    variances, centres = SHARES @ VARIANCES, np.column_stack([MEANS, np.ones(len(MEANS))])
    slope += prior * (SHARES[:, None] * (MEANS - centres @ matrix.T) / variances).T @ centres
    slope[:, :-1] -= prior * matrix[:, :-1] * variances / variances[:, None]
    slope[:, :-1] += (FRAMES + prior) * np.linalg.inv(matrix[:, :-1]).T
    assert np.abs(slope * MASKS[shape]).max() < 0.01 * FRAMES
    assert not (matrix * (1 - MASKS[shape])).any()
    assert found.parameter_count == MASKS[shape].sum()
    assert found.log_determinant == pytest.approx(np.log(np.linalg.det(matrix[:, :-1])), abs=1e-5)


@pytest.mark.parametrize(("name", "prior"), [("english", 40), ("plain", 10)])
@pytest.mark.parametrize(
    "kind", [Mllr, Map, Fmllr, VarianceScaling, Eigenvoice, MergedEigenvoice, Bilinear]
)
def test_the_network_factor_multiplies_a_prior_only_if_there_is_a_network(kind, name, prior):
    model = load_model(name)
    word = model.lexicon.pronounce("seven")
    heard = Enrollment((SpokenWord.of_audio(model, Audio(samples_of("seven"), RATE), word),))

    def given(frames):
        return {"prior": frames} | ({"bias_prior": frames} if kind is Mllr else {})

    scaled, plain = (
        adapter.adapt(model, heard).likelihood_gain(model, heard)
        for adapter in (kind(**given(10), network_factor=4), kind(**given(prior)))
    )
    assert scaled == pytest.approx(plain, rel=1e-6)


def test_fmllr_keeps_the_telephone_band_free_of_the_upper_one():
    settings = replace(MODEL.front_end.settings, upper_cepstra=1, upper_band_hz=(3000, 4000))
    model = replace(MODEL, front_end=replace(MODEL.front_end, settings=settings))
    zeros = Fmllr(prior=10).adapt(model, ENROLLMENT).matrix == 0
    assert zeros[:6, 6:8].all() and zeros.sum() == 12


@pytest.mark.parametrize("settings", [{}, {"prior": 0}])
def test_variance_scales_are_the_mean_squared_distances_with_the_priors_ones(settings):
    prior = settings.get("prior", 200)
    scales = (W @ ((X - MEANS[G]) ** 2 / VARIANCES[G]) + prior) / (FRAMES + prior)
    adapted = VarianceScaling(**settings).adapt(MODEL, ENROLLMENT).apply(MODEL)
    expected = VARIANCES * np.where(STATE[:, None] > 0, scales, 1)
    np.testing.assert_allclose(adapted.gaussians.variances, expected, rtol=1e-3)


@pytest.mark.parametrize(("enough", "prior"), [(0.5, 100), (3, 300)])
def test_the_variances_prior_grows_while_there_are_too_few_frames(enough, prior):
    careful = VarianceScaling(prior=100, enough_frames=enough * FRAMES).adapt(MODEL, ENROLLMENT)
    expected = VarianceScaling(prior=prior).adapt(MODEL, ENROLLMENT)
    np.testing.assert_allclose(careful.scales, expected.scales, rtol=1e-4)


def test_variances_never_shrink_to_nothing():
    exact = replace(MODEL, gaussians=replace(MODEL.gaussians, variances=VARIANCES * 1e-6))
    single = exact.with_means(MEANS[2 * STATE])
    model = MODEL.with_means(single.gaussians.means)
    found = VarianceScaling(prior=0).adapt(model, enrollment_from(single, 3))
    assert found.scales == pytest.approx(np.full(SIZE, 0.05))


def test_a_gain_is_the_rise_in_log_likelihood_a_frame_with_the_jacobian():
    found = Fmllr().adapt(MODEL, ENROLLMENT)
    before, after = (ENROLLMENT.alignments(each) for each in (MODEL, found.apply(MODEL)))
    rise = sum(b.log_likelihood - a.log_likelihood for a, b in zip(before, after, strict=True))
    expected = rise / sum(len(clip.features) for clip in ENROLLMENT.clips) + found.log_determinant
    assert found.likelihood_gain(MODEL, ENROLLMENT) == pytest.approx(expected)
    assert expected > 0


def test_solve_needs_a_quarter_of_a_frame_in_each_direction_that_matters_whatever_its_scale():
    typical, target = np.diag([1e-9, 4.0, 0.0]), np.array([1e-9, 2.0, 5.0])
    assert solve(0.26 * typical, target, typical) == pytest.approx([1 / 0.26, 0.5 / 0.26, 0])
    with pytest.raises(TooLittleSpeechError):
        solve(np.diag([0.24, 9, 9]) * typical, target, typical)


@pytest.mark.parametrize(
    ("enough", "frames", "factor"), [(0, 50, 1), (100, 200, 1), (100, 25, 4), (100, 0, 100)]
)
def test_caution_grows_as_the_frames_fall_short(enough, frames, factor):
    assert caution(enough, frames) == factor


@pytest.mark.parametrize(
    "adapter", [Eigenvoice(), Bilinear(basis=3, symmetric=True), Bilinear(basis=1)], ids=str
)
def test_a_speaker_space_needs_a_quarter_of_an_average_frame(adapter):
    """With every state heard alike under variances of one unit, each frame is an average one."""
    variances = np.broadcast_to(UNITS**2, MEANS.shape)
    model = replace(MODEL, gaussians=replace(MODEL.gaussians, variances=variances))

    def heard_for(frames):
        counts = np.full(len(MEANS), frames / len(MEANS))
        statistics = SimpleNamespace(occupancy=counts, first=counts[:, None] * MEANS)
        return SimpleNamespace(statistics=lambda model: statistics)

    assert np.isfinite(adapter.adapt(model, heard_for(0.27)).shifts).all()
    with pytest.raises(TooLittleSpeechError):
        adapter.adapt(model, heard_for(0.23))


@pytest.mark.parametrize(
    ("kind", "setting", "allowed", "refused"),
    [
        *[(kind, "prior", 0, -0.1) for kind in (Mllr, Eigenvoice, MergedEigenvoice, Bilinear)],
        *[(kind, "prior", 0, -0.1) for kind in (Map, Fmllr, VarianceScaling, Vtln)],
        *[(kind, "voices", 1, 0) for kind in (Eigenvoice, MergedEigenvoice)],
        (Mllr, "bias_prior", 0, -0.1),
        (Mllr, "classes", 1, 0),
        *[(kind, "network_factor", 0.1, 0) for kind in (Mllr, Map, Fmllr, Eigenvoice, Bilinear)],
        (Mllr, "class_frames", 0.1, 0),
        (MergedEigenvoice, "voices_of_each", 1, 0),
        (Bilinear, "basis", 1, 0),
        (Bilinear, "basis", 64, 65),
        (Bilinear, "styles", 1, 0),
        (Vtln, "lowest", 0.5, 0.49),
        (Vtln, "lowest", 1, 1.01),
        (Vtln, "highest", 1, 0.99),
        (Vtln, "highest", 2, 2.01),
        (Vtln, "step", 0.005, 0.004),
        (Vtln, "step", 0.5, 0.51),
    ],
)
def test_a_setting_is_refused_just_past_its_limit(kind, setting, allowed, refused):
    assert getattr(kind(**{setting: allowed}), setting) == allowed
    with pytest.raises(ValueError, match=setting.removeprefix("bias_")):
        kind(**{setting: refused})


@pytest.mark.parametrize(
    ("name", "defaults"),
    [
        ("mllr", {"bias_prior": 50, "enough_frames": 0, "class_frames": 400}),
        ("eigenvoice", {"voices": 20}),
        ("merged-eigenvoice", {"voices": 20, "prior": 0}),
        ("bilinear", {"styles": 20, "enough_frames": 0}),
        ("variance", {"prior": 200}),
        ("bbn", {"speakers": 1, "backoff": 20, "codewords": 128, "parts": 2, "fuzziness": 0.4}),
        ("bbn", {"cells": 128, "iterations": 4, "mapping_prior": 1000, "seed": 0}),
    ],
)
def test_defaults_stay_as_documented_since_stored_configs_rely_on_them(name, defaults):
    assert load_config({"adapter": name}).settings.items() >= defaults.items()


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("eigenvoice", "space"),
        ("bilinear", "space"),
        ("merged-eigenvoice", "spaces"),
        ("bbn", "references"),
    ],
)
def test_a_file_in_a_config_is_relative_to_its_folder(name, key, tmp_path):
    given = ["mine"] if key == "spaces" else "mine"
    found = load_config({"adapter": name, key: given}, base=tmp_path).settings[key]
    assert np.ravel(found).tolist() == [str(tmp_path / "mine")]


def test_variance_scaling_counts_a_gaussian_however_little_it_was_heard():
    counts = np.full(len(MEANS), 0.01)
    second = counts[:, None] * (MEANS**2 + 3 * VARIANCES)
    statistics = SimpleNamespace(occupancy=counts, first=counts[:, None] * MEANS, second=second)
    found = VarianceScaling(prior=0).adapt(MODEL, SimpleNamespace(statistics=lambda _: statistics))
    assert found.scales == pytest.approx(np.full(SIZE, 3))


def test_solve_keeps_a_weak_direction_that_is_above_rounding():
    typical = np.ones((9, 9)) + 1e-5 * np.eye(9)
    assert solve(typical, typical @ np.arange(9.0), typical) == pytest.approx(
        np.arange(9), abs=1e-6
    )
    typical = np.ones((9, 9)) + 3e-7 * np.eye(9)
    assert solve(typical, typical @ np.arange(9.0), typical) == pytest.approx(np.full(9, 4))


@pytest.mark.parametrize("fault", ["few frames", "undetermined"])
@pytest.mark.parametrize("poor", [0, 1])
def test_a_class_that_cannot_be_split_does_not_stop_its_sibling(poor, fault):
    halves = halves_of(np.arange(1, STATES))
    counts = np.where(np.isin(STATE, halves_of(halves[poor])[0]), 0.01, 100.0)
    statistics = SimpleNamespace(occupancy=counts, first=counts[:, None] * MEANS)
    heard = SimpleNamespace(statistics=lambda _: statistics, speech_frames=lambda _: 100)
    adapter = Mllr(shape="bias", classes=3, class_frames=50 if fault == "few frames" else 1e-3)
    classes = adapter.adapt(MODEL, heard).classes
    assert (len(set(classes[halves[poor]])), len(set(classes[halves[1 - poor]]))) == (1, 2)


def test_one_sweep_over_the_rows_is_that_of_inverting_anew_for_each(monkeypatch):
    equations = feature_equations(MODEL, *ENROLLMENT.alignments(MODEL))
    expected = np.eye(SIZE, SIZE + 1)
    for row in range(SIZE):
        cofactors = np.append(np.linalg.inv(expected[:, :SIZE])[:, row], 0)
        direction, rest = np.linalg.solve(
            equations.gram[row], np.c_[cofactors, equations.target[row]]
        ).T
        step = np.roots([direction @ cofactors, rest @ cofactors, -equations.frames]).max()
        expected[row] = step * direction + rest
    for stop in (
        {"_SWEEPS": 1},
        {"_SETTLED": np.abs(expected - np.eye(SIZE, SIZE + 1)).max() + 1e-3},
    ):
        with monkeypatch.context() as patch:
            patch.setattr(feature_transforms, *stop.popitem())
            found = feature_transforms.fit_feature_transform(equations, MASKS["full"] > 0)
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_equations_count_their_frames():
    inputs, statistics = np.ones((len(MEANS), 1)), ENROLLMENT.statistics(MODEL)
    equations = RowEquations.for_mean_shifts(MODEL.gaussians, statistics, inputs, STATE > 0)
    assert (equations * 3).frames == pytest.approx(3 * FRAMES, rel=1e-3)


def test_feature_space_mllr_refuses_speech_that_determines_only_the_telephone_band():
    model, word = load_model("small"), load_model("small").lexicon.pronounce("a")
    frames = np.random.default_rng(0).normal(0, 5, (600, model.front_end.dimensions))
    plain = replace(model, correction=None, decorrelation=np.eye(model.dimensions, dtype="f"))
    spoken = model.gaussians.means[model.is_speech][:600] + frames / 5
    assert Fmllr().adapt(plain, Enrollment((SpokenWord(word, spoken),))).parameter_count
    spoken[:, model.narrow_dimensions :] = 0
    with pytest.raises(TooLittleSpeechError):
        Fmllr().adapt(plain, Enrollment((SpokenWord(word, spoken),)))
