"""BBN's estimators, on synthetic speech with planted differences."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from recognizer.adapters.bbn import Bbn
from recognizer.adapters.bbn.codebook import Codebook
from recognizer.adapters.bbn.mapping import Mapper, target_codebook
from recognizer.adapters.bbn.matching import Matcher, Pair, target_frames
from recognizer.adapters.bbn.normalisation import Normaliser
from recognizer.adapters.bbn.quantised_model import quantise_model
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.rendition import Rendition
from synthetic import enrollment_from, random_model, with_speech_moved

from recognizer.adaptation.enrollment import Enrollment
from recognizer.errors import NoSpeakerSpaceError, TooLittleSpeechError
from recognizer.hmm.speaker_space import SpeakerSpace

MODEL = random_model()
SMALL = Bbn(codewords=32, cells=32)
PRIORS = ("shift_prior", "codebook_prior", "mapping_prior", "class_prior")
PAPER = replace(SMALL, parts=1, fuzziness=0, **dict.fromkeys(PRIORS, 0))


@cache
def utterances(words=60, seed=1):
    return [Rendition.of_clip(MODEL, clip) for clip in enrollment_from(MODEL, words, seed).clips]


def slower(utterance, random):
    """The same frames, some of them twice."""
    order = np.repeat(
        np.arange(len(utterance.frames)), random.integers(1, 3, len(utterance.frames))
    )
    return replace(utterance, frames=utterance.frames[order], states=utterance.states[order]), order


def bend(frames):
    """A smooth warp that no affine map undoes."""
    return frames + 1.0 + 1.2 * np.tanh(np.roll(frames, 1, axis=1) / 3)


def scores(model, enrollment):
    observations = model.observe(enrollment.clips[0].features)
    return model.densities.scorer(np.arange(len(model.occupancy)), model.dimensions)(observations)


@cache
def stranger():
    """An enrollment, and a test of other words, by a speaker whose states have all moved."""
    means = MODEL.gaussians.means
    speaker = with_speech_moved(MODEL, bend(means) - means)
    return enrollment_from(speaker, 60), enrollment_from(speaker, 40, seed=2)


@pytest.mark.parametrize("conditioning", ["unit-variance", "zero-mean", "weighted"])
def test_dtw_finds_a_planted_change_of_pace_whatever_the_features_scales(conditioning):
    random, reference = np.random.default_rng(0), utterances()[0]
    target, order = slower(reference, random)
    target = target.moved(lambda frames: frames * np.geomspace(0.01, 100, MODEL.dimensions))
    matches = Matcher.of(MODEL, conditioning).match([Pair(target, reference)])
    assert np.array_equal(matches.reference, reference.frames[order[matches.target_frames]])
    assert matches.weights.sum() == pytest.approx(len(target.frames))


def test_only_zero_mean_conditioning_ignores_a_change_of_channel():
    pairs = [Pair(each.moved(lambda frames: frames + 5), each) for each in utterances()[:3]]
    assert Matcher.of(MODEL, "zero-mean").match(pairs).error == pytest.approx(0, abs=1e-4)
    assert Matcher.of(MODEL, "unit-variance").match(pairs).error > 1


def test_weighting_is_the_root_of_the_cepstral_index_with_the_papers_energy_weights():
    squares = Matcher.of(MODEL, "weighted").weights[MODEL.streams] ** 2
    assert squares == pytest.approx(np.array([[2, 1, 2, 3], [1, 1, 2, 3], [1, 1, 2, 3]]))


@pytest.mark.parametrize("prior", [0, 1])
def test_normalisation_undoes_a_planted_warp_in_speech_it_has_not_heard(prior):
    random = np.random.default_rng(0)
    pairs = [Pair(slower(each, random)[0].moved(bend), each) for each in utterances()]
    warp = Normaliser(MODEL, Matcher.of(MODEL, "weighted"), 128, prior, 4, 0).warp(pairs)
    truth = np.vstack([each.frames for each in utterances(20, seed=2)])
    after_the_best_single_shift = np.std(bend(truth) - truth, axis=0).mean()
    assert np.sqrt(np.mean((warp(bend(truth)) - truth) ** 2)) < 0.5 * after_the_best_single_shift


def test_narrowband_clips_leave_the_upper_band_unshifted():
    settings = replace(
        MODEL.front_end.settings, cepstra=3, upper_cepstra=1, upper_band_hz=(3000, 4000)
    )
    model = replace(MODEL, front_end=replace(MODEL.front_end, settings=settings))
    pairs = [Pair(replace(each.moved(bend), trusted=9), each) for each in utterances()]
    warp = Normaliser(model, Matcher.of(model, "weighted"), 32, 1, 2, 0).warp(pairs)
    assert warp.shifts[:, :9].all()
    assert not warp.shifts[:, 9:].any()


def planted_codewords(relabel):
    """Matches in which the target says codeword relabel(state, k) where the reference says k.

    Only the last dimension is quantised; the others keep the alignment plain.
    """
    random = np.random.default_rng(0)
    book = Codebook(np.array([MODEL.dimensions - 1]), np.ones(1), np.arange(5.0)[:, None])

    def saying(utterance, codewords):
        return utterance.moved(lambda frames: np.column_stack([frames[:, :-1], codewords]))

    pairs = []
    for each in utterances():
        said = random.integers(5, size=len(each.frames))
        pairs.append(Pair(saying(each, relabel(each.states, said, random)), saying(each, said)))
    matcher = Matcher(np.ones(MODEL.dimensions - 1), zero_mean=True)
    return book, matcher.match(pairs), target_frames(pairs)


def test_mapping_recovers_a_planted_probabilistic_transformation():
    book, matches, frames = planted_codewords(
        lambda states, said, random: (said + 1 + (random.random(len(said)) < 0.25)) % 5
    )
    planted = 0.75 * np.roll(np.eye(5), 1, axis=1) + 0.25 * np.roll(np.eye(5), 2, axis=1)
    found = Mapper(book, book, 0, 0, None, 0).transform(np.eye(5), matches, frames)
    assert found == pytest.approx(planted, abs=0.05)


def test_phone_classes_recover_a_different_mapping_for_each_phone():
    phones = MODEL.tree.origins[:, 0]
    book, matches, frames = planted_codewords(lambda states, said, _: (said + phones[states]) % 5)
    densities = np.random.default_rng(1).dirichlet(np.ones(5), len(phones))
    planted = np.array([np.roll(row, phone) for row, phone in zip(densities, phones, strict=True)])
    found = Mapper(book, book, 0, 0, phones, 0).transform(densities, matches, frames)
    assert found == pytest.approx(planted, abs=1e-4)


def test_without_a_prior_the_targets_codebook_owes_nothing_to_the_references():
    reference = quantise_model(MODEL, 32, 1, 0).codebooks[0]
    far = [each.moved(lambda frames: frames + 100) for each in utterances()]
    assert (target_codebook(reference, far, 0, 0).codewords * reference.units).min() > 80


def test_discrete_densities_are_close_to_the_counts_of_the_models_own_speech():
    quantised = quantise_model(MODEL, 32, 2, 0)
    derived = Reference().densities(quantised, 1, 0)
    counted = Reference(tuple(utterances(400))).densities(quantised, 0, 0)
    for ours, theirs in zip(derived, counted, strict=True):
        assert ours.sum(axis=1) == pytest.approx(1, abs=1e-4)
        assert np.minimum(ours, theirs).sum(axis=1).mean() > 0.75


def test_recordings_train_the_states_they_have_and_the_model_gives_the_others():
    quantised, said = quantise_model(MODEL, 32, 1, 0), utterances()[0].moved(bend)
    trained = Reference((said,)).densities(quantised, 0, 0)[0]
    codewords = quantised.codebooks[0].quantise(said.frames)
    for state, derived in enumerate(quantised.densities()[0]):
        counts = np.bincount(codewords[said.states == state], minlength=32)
        expected = counts / counts.sum() if counts.any() else derived
        assert trained[state] == pytest.approx(expected, abs=1e-4)


def test_without_fuzziness_a_score_depends_on_the_codewords_alone():
    enrollment = stranger()[0]
    densities = PAPER.adapt(MODEL, enrollment).densities
    frames = utterances()[0].frames
    rounded = np.empty_like(frames)
    for book in densities.codebooks:
        rounded[:, book.columns] = book.units * book.codewords[book.quantise(frames)]
    score = densities.scorer(np.arange(10), MODEL.dimensions)
    assert np.array_equal(score(frames), score(rounded))


@pytest.mark.parametrize("form", [SMALL, PAPER], ids=["smoothed", "paper"])
@pytest.mark.parametrize("normalise, mapping", [(True, False), (False, True), (True, True)])
def test_each_transformation_makes_the_speakers_other_words_likelier(form, normalise, mapping):
    enrollment, test = stranger()
    baseline = replace(form, normalise=False, mapping=False).adapt(MODEL, enrollment)
    adapted = replace(form, normalise=normalise, mapping=mapping).adapt(MODEL, enrollment)
    assert test.log_likelihood(adapted.apply(MODEL)) > test.log_likelihood(baseline.apply(MODEL))
    assert adapted.likelihood_gain(MODEL, enrollment) > 0
    assert adapted.parameter_count > 0


def test_the_baseline_learns_nothing_from_the_enrollment():
    enrollment, test = stranger()
    baseline = replace(SMALL, normalise=False, mapping=False)
    first, second = baseline.adapt(MODEL, enrollment), baseline.adapt(MODEL, test)
    assert np.array_equal(scores(first.apply(MODEL), test), scores(second.apply(MODEL), test))
    assert first.parameter_count == first.likelihood_gain(MODEL, enrollment) == 0


@pytest.mark.parametrize("prior", PRIORS)
def test_without_a_prior_one_word_is_too_little_speech(prior):
    with pytest.raises(TooLittleSpeechError, match="record more words"):
        replace(SMALL, **{prior: 0}).adapt(MODEL, enrollment_from(MODEL, 1))


def test_the_papers_form_is_finite_as_soon_as_it_accepts_the_speech():
    clips, accepted = stranger()[0].clips, 0
    for words in range(1, 6):
        enrollment = Enrollment(clips[:words])
        try:
            adapted = PAPER.adapt(MODEL, enrollment).apply(MODEL)
        except TooLittleSpeechError:
            continue
        accepted += 1
        assert np.isfinite(scores(adapted, stranger()[1])).all()
    assert 0 < accepted < 5


@cache
def model_with_voices():
    """Its speakers differ in one way: every state moves up or down."""
    shape = (len(MODEL.occupancy), MODEL.dimensions)
    supervectors = np.linspace(-2, 2, 9)[:, None, None] * np.ones(shape)
    space = SpeakerSpace.of_supervectors(supervectors, np.ones(MODEL.dimensions))
    return replace(MODEL, speaker_space=space)


def test_the_best_reference_fits_an_unusual_speaker_better_than_the_average_one():
    model, enrollment = model_with_voices(), enrollment_from(with_speech_moved(MODEL, 1.5), 20)
    cross_speaker = replace(SMALL, normalise=False, mapping=False, speakers=12)
    best, averaged = (
        enrollment.log_likelihood(
            replace(cross_speaker, combine=way).adapt(model, enrollment).apply(model)
        )
        for way in ("best", "averaged")
    )
    assert best > averaged


def test_normalising_references_before_pooling_keeps_their_model_sharp():
    model, enrollment = model_with_voices(), enrollment_from(MODEL, 40)
    pooled = replace(SMALL, mapping=False, speakers=20)

    def fit(adapter):
        # The target needs no warp, so that only the references' normalisation can help.
        return enrollment.log_likelihood(adapter.adapt(model, enrollment).densities.apply(model))

    assert fit(pooled) > fit(replace(pooled, normalise=False)) + 0.5


@pytest.mark.parametrize("combine", ["best", "averaged", "pooled"])
def test_synthetic_references_follow_the_seed(combine):
    model, enrollment = model_with_voices(), enrollment_from(MODEL, 5)
    adapter = replace(SMALL, speakers=3, combine=combine, prototype="reference")
    first, again, other = (
        scores(replace(adapter, seed=seed).adapt(model, enrollment).apply(model), enrollment)
        for seed in (0, 0, 1)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_several_synthetic_references_need_a_speaker_space():
    with pytest.raises(NoSpeakerSpaceError):
        replace(SMALL, speakers=2).adapt(MODEL, enrollment_from(MODEL, 1))
