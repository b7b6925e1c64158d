"""Each step of BBN's method, and each setting, against a slow and obvious calculation."""

from dataclasses import replace

import numpy as np
import pytest
from recognizer.adapters.bbn import Bbn, adapter, prototype, quantised_model, sources
from recognizer.adapters.bbn.codebook import Codebook, require_frames
from recognizer.adapters.bbn.discrete import DiscreteDensities
from recognizer.adapters.bbn.mapping import Mapper, mapping_parameters, target_codebook
from recognizer.adapters.bbn.matching import Matcher, Matches, Pair, target_frames
from recognizer.adapters.bbn.normalisation import Normaliser
from recognizer.adapters.bbn.quantised_model import quantise_model, stream_columns, units_of
from recognizer.adapters.bbn.reference import Reference
from recognizer.adapters.bbn.rendition import Rendition, phone_coverage
from recordings import RATE, samples_of
from scipy.spatial.distance import cdist
from scipy.special import softmax
from scipy.stats import norm
from synthetic import enrollment_from, random_model, with_speech_moved

from recognizer import IsowordError, load_model
from recognizer.audio.clip import Audio
from recognizer.audio.resampling import resample
from recognizer.hmm.streams import NetworkStream
from recognizer.plugin import Enrollment, SpeakerSpace, SpokenWord, TooLittleSpeechError

RANDOM = np.random.default_rng(5)
STATES, SIZE = 19, 8
MODEL = replace(
    random_model(filters=4, cepstra=2, network=2, phones=tuple("abcdef")),
    occupancy=RANDOM.uniform(0, 30, STATES),
    speaker_space=SpeakerSpace.of_supervectors(
        RANDOM.normal(0, 0.5, (4, STATES, SIZE)), np.ones(SIZE)
    ),
)
GAUSSIANS, PHONES = MODEL.gaussians, MODEL.tree.origins[:, 0]
PRIORS = (MODEL.occupancy + 1) / (MODEL.occupancy + 1).sum()
ENROLLMENT = enrollment_from(with_speech_moved(MODEL, 0.5), 4)
SPEECH = [Rendition.of_clip(MODEL, clip) for clip in ENROLLMENT.clips]
FRAMES = np.vstack([each.frames for each in SPEECH])
SMALL = Bbn(codewords=6, cells=4, parts=1)
BOOK = Codebook(np.array([1, 6]), np.array([0.5, 2.0]), RANDOM.normal(0, 2, (5, 2)).astype("f"))


@pytest.fixture(autouse=True)
def reseed():
    """So that no test's numbers depend on which tests ran before it."""
    RANDOM.bit_generator.state = np.random.default_rng(6).bit_generator.state


def distances(book, frames):
    return cdist(frames[:, book.columns] / book.units, book.codewords, "sqeuclidean")


def shares(book, frames, fuzziness=0.4):
    return softmax(-distances(book, frames) / (2 * fuzziness), axis=1)


def rows(counts):
    return counts / counts.sum(axis=1, keepdims=True)


def shifted(speech, amount):
    return tuple(each.moved(lambda frames: frames + np.float32(amount)) for each in speech)


def test_a_frame_is_shared_among_codewords_by_a_gaussian_of_its_distance():
    assert BOOK.memberships(FRAMES, 0.7) == pytest.approx(shares(BOOK, FRAMES, 0.7), abs=1e-5)
    assert np.array_equal(BOOK.memberships(FRAMES, 0).argmax(1), distances(BOOK, FRAMES).argmin(1))


@pytest.mark.parametrize("prior", [0, 4])
def test_a_codebook_is_six_rounds_of_k_means_in_which_the_start_counts_as_prior_frames(prior):
    expected = start = replace(BOOK, codewords=np.vstack([BOOK.codewords / 9, [[99, 99]]]))
    for _ in range(6):
        cells, codewords = distances(expected, FRAMES).argmin(axis=1), expected.codewords.copy()
        for cell in range(6):
            points = [
                *FRAMES[cells == cell][:, BOOK.columns] / BOOK.units,
                *[start.codewords[cell]] * prior,
            ]
            codewords[cell] = np.mean(points, axis=0) if points else codewords[cell]
        expected = replace(expected, codewords=codewords)
    assert start.fitted(FRAMES, prior).codewords == pytest.approx(expected.codewords, abs=1e-4)


def test_a_new_codebook_ends_at_its_cells_means_and_needs_two_frames_a_codeword():
    frames = np.repeat(FRAMES[:2], 2, axis=0) + [[0], [0.2], [0], [0.2]]
    book = Codebook.train(frames, BOOK.columns, BOOK.units, 2, 0)
    expected = (FRAMES[:2, BOOK.columns] + 0.1) / BOOK.units
    assert np.sort(book.codewords, axis=0) == pytest.approx(np.sort(expected, axis=0), abs=1e-5)
    with pytest.raises(TooLittleSpeechError, match="3 frames, of the 4 needed"):
        require_frames(3, 2)


def test_the_targets_codebook_uses_only_clips_that_have_its_dimensions():
    speech = [replace(SPEECH[0], trusted=7), replace(SPEECH[1], trusted=6)]
    expected = BOOK.fitted(SPEECH[0].frames, 3).codewords
    assert np.array_equal(target_codebook(BOOK, speech, 3, 0).codewords, expected)


def test_every_dimension_is_in_one_codebook_no_wider_than_a_stream():
    model = random_model(network=7)
    found = [list(each) for each in stream_columns(model, 1)]
    assert found == [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11], [12, 13, 14, 15], [16, 17, 18]]
    assert [list(each) for each in stream_columns(MODEL, 3)] == [[n] for n in range(SIZE)]


def test_a_state_takes_its_posterior_share_of_each_cell():
    quantised, moves = quantise_model(MODEL, 6, 1, 0), RANDOM.normal(0, 0.5, (STATES, SIZE))
    assert units_of(MODEL) ** 2 == pytest.approx(MODEL.speech_shares @ GAUSSIANS.variances)
    found = quantised.densities(moves)
    for book, cells, density in zip(quantised.codebooks, quantised.shares, found, strict=True):
        means = (GAUSSIANS.means + moves[GAUSSIANS.states])[:, None, book.columns]
        deviations = np.sqrt(GAUSSIANS.variances[:, None, book.columns])
        each = norm.pdf(book.codewords * book.units, means, deviations).prod(axis=2)
        likelihoods = (GAUSSIANS.weights[:, None] * each).reshape(STATES, 2, -1).sum(axis=1)
        likelihoods = np.maximum(likelihoods, np.exp(-30) * likelihoods.max(axis=0))
        assert density == pytest.approx(
            rows(likelihoods * cells / (PRIORS @ likelihoods)), abs=1e-3
        )


def test_a_cells_share_is_that_of_the_models_speech_that_falls_in_it():
    quantised, random = quantise_model(MODEL, 6, 1, 0), np.random.default_rng(1)
    chances = GAUSSIANS.weights * PRIORS[GAUSSIANS.states]
    drawn = random.choice(len(chances), 20000, p=chances / chances.sum())
    frames = random.normal(GAUSSIANS.means[drawn], np.sqrt(GAUSSIANS.variances[drawn]))
    for book, cells in zip(quantised.codebooks, quantised.shares, strict=True):
        assert np.array_equal(book.units, units_of(MODEL)[book.columns])
        expected = np.bincount(book.quantise(frames)) / len(frames)
        assert cells / cells.sum() == pytest.approx(expected, abs=0.025)


def test_a_score_is_the_scaled_log_of_a_codewords_probability_over_its_average():
    density, other = (
        RANDOM.dirichlet(np.full(5, 0.3), STATES),
        replace(BOOK, columns=np.array([0, 5])),
    )
    discrete = DiscreteDensities.of(MODEL, [BOOK, other], [density, density], 0.4)
    ratios = (density / (PRIORS @ density) + np.exp(-9))[[2, 7]]
    wide, narrow = (1.5 * np.log(ratios @ shares(book, FRAMES).T) for book in (BOOK, other))
    assert discrete.scorer(np.array([2, 7]), 7)(FRAMES) == pytest.approx(wide + narrow, abs=0.1)
    assert discrete.scorer(np.array([2, 7]), 6)(FRAMES) == pytest.approx(narrow, abs=0.05)
    assert (discrete.apply(MODEL).densities, discrete.parameter_count) == (discrete, 0)


def test_an_utterance_keeps_eight_frames_of_silence_at_each_end():
    clip = ENROLLMENT.clips[0]
    path, quiet = clip.alignment(MODEL).path, np.tile(GAUSSIANS.means[0], (20, 1))
    word = clip.features[path > 0]
    for before in (20, 3):
        padded = replace(clip, features=np.vstack([quiet[:before], word, quiet]))
        found = Rendition.of_clip(MODEL, padded)
        assert list(found.states) == [0] * min(before, 8) + list(path[path > 0]) + [0] * 8
        assert (found.trusted, found.generated) == (SIZE, False)
    assert Rendition.of_clip(MODEL, replace(clip, features=word[:2])) is None


def test_the_priors_grow_with_the_fourth_power_of_the_speech_whose_phones_were_not_heard():
    heard = np.isin(PHONES, PHONES[SPEECH[0].states]) & (PHONES > 0)
    assert phone_coverage(MODEL, SPEECH[:1]) == pytest.approx(
        PRIORS[heard].sum() / PRIORS[1:].sum()
    )
    assert SMALL.wary(0.5) == replace(SMALL, shift_prior=48, codebook_prior=80, class_prior=6.4)
    assert SMALL.wary(0).shift_prior == pytest.approx(3e8)


def test_a_generated_rendition_is_the_expected_mean_of_each_frames_state():
    voices = RANDOM.normal(0, 0.5, (2, STATES, SIZE)).astype("f")
    target = replace(SPEECH[0], trusted=6)
    (pair,) = Reference(voices=tuple(voices)).pairs(MODEL, [target])
    for frame, state, said in zip(target.frames, target.states, pair.reference.frames, strict=True):
        own = GAUSSIANS.states == state
        means = GAUSSIANS.means[own] + voices.mean(axis=0)[state]
        fits = norm.logpdf(frame, means, np.sqrt(GAUSSIANS.variances[own]))[:, :6].sum(axis=1)
        assert said == pytest.approx(
            softmax(fits + np.log(GAUSSIANS.weights[own])) @ means, abs=1e-4
        )
    assert (pair.weight, pair.reference.generated, pair.reference.trusted) == (1, True, SIZE)


@pytest.mark.parametrize(("recorded", "matched"), [(1, 1), (7, 7), (8, 8), (9, 5), (40, 8)])
def test_a_word_meets_at_most_eight_renditions_which_together_count_once(recorded, matched):
    pairs = Reference(shifted(SPEECH[:1] * recorded, 1)).pairs(MODEL, SPEECH[:2])
    assert [pair.reference.generated for pair in pairs] == [False] * matched + [True]
    assert [pair.weight for pair in pairs] == pytest.approx([1 / matched] * matched + [1])


def test_a_references_density_is_its_counts_with_backoff_frames_of_its_voices():
    quantised = quantise_model(MODEL, 6, 1, 0)
    voices = tuple(RANDOM.normal(0, 1, (3, STATES, SIZE)))
    recordings = (SPEECH[0], replace(SPEECH[1], trusted=7))
    found = Reference(recordings, voices).densities(quantised, 5, 0.4)
    for stream, book in enumerate(quantised.codebooks):
        counts = 5 * np.mean([quantised.densities(each)[stream] for each in voices], axis=0)
        for each in recordings[: 1 if stream == 3 else 2]:
            counts += np.eye(STATES)[each.states].T @ shares(book, each.frames)
        assert found[stream] == pytest.approx(rows(counts), abs=1e-4)


def test_moving_a_reference_moves_their_recordings_and_their_voices():
    voice, centres = RANDOM.normal(size=(STATES, SIZE)), GAUSSIANS.collapsed().means
    moved = Reference((SPEECH[0],), (voice,)).moved(MODEL, lambda frames: 2 * frames)
    assert np.array_equal(moved.recordings[0].frames, 2 * SPEECH[0].frames)
    assert centres + moved.voices[0] == pytest.approx(2 * (centres + voice), abs=1e-5)


@pytest.mark.parametrize("conditioning", ["unit-variance", "zero-mean", "weighted"])
def test_conditioning_is_over_all_of_a_speakers_utterances(conditioning):
    expected = (FRAMES - FRAMES.mean(axis=0) * (conditioning != "unit-variance")) / FRAMES.std(
        axis=0
    )
    if conditioning == "weighted":
        expected *= np.sqrt([2, 1, 1, 1, 1, 1, 7 / 6, 7 / 6])
    found = Matcher.of(MODEL, conditioning).condition(SPEECH)
    assert np.vstack(found) == pytest.approx(expected, abs=1e-4)


def test_each_target_frame_counts_for_its_pairs_weight_in_the_matches_and_their_error():
    slow = [np.repeat(np.arange(len(each.frames)), 2) for each in SPEECH[:2]]
    pairs = [
        Pair(
            each,
            replace(
                each,
                frames=each.frames[twice] + 0.01 * weight,
                states=each.states[twice],
                trusted=6,
            ),
            weight,
        )
        for each, twice, weight in zip(SPEECH, slow, (1.0, 3.0), strict=False)
    ]
    matcher, frames = Matcher.of(MODEL, "unit-variance"), target_frames(pairs)
    matches, weights = matcher.match(pairs), np.repeat([1, 3], [len(each) for each in slow]) / 2
    order = np.argsort(matches.target_frames)
    assert np.array_equal(matches.target_frames[order], np.repeat(np.arange(len(frames)), 2))
    assert np.array_equal(matches.weights, weights)
    assert np.array_equal(
        matches.states[order], np.concatenate([each.reference.states for each in pairs])
    )
    assert set(matches.trusted) == {6} and not matches.generated.any()
    gaps = frames[matches.target_frames] / frames.std(
        0
    ) - matches.reference / matches.reference.std(0)
    assert matches.error == pytest.approx(
        np.average((gaps**2).sum(axis=1), weights=weights), rel=1e-2
    )


def planted_matches(error=1.0, noise=1.0):
    count = len(FRAMES)
    return Matches(
        error,
        np.arange(count)[::-1],
        FRAMES[::-1] + RANDOM.normal(1, noise, FRAMES.shape),
        RANDOM.integers(1, 10, count),
        RANDOM.random(count) < 0.5,
        np.full(count, SIZE),
        RANDOM.uniform(0.5, 1, count),
    )


def likeness(points, centres):
    return 0.3 + np.exp(-cdist(points, centres, "sqeuclidean") / (5 * points.shape[1]))


@pytest.mark.parametrize("prior", [0, 3])
def test_each_cell_shifts_by_its_difference_in_means_or_with_a_prior_by_a_gaussian_process(prior):
    matches, units = planted_matches(), units_of(MODEL)
    partition = Codebook.train(matches.reference, np.arange(SIZE), units, 4, 0)
    warp = Normaliser(MODEL, None, 4, prior, 1, 0)._fit(partition, FRAMES, matches)
    weights = np.eye(4)[partition.quantise(matches.reference)].T * matches.weights
    theirs, ours = rows(weights) @ matches.reference, rows(weights) @ FRAMES[::-1]
    if prior:
        kernel = likeness(theirs / units, theirs / units)
        amounts = np.linalg.solve(kernel + np.diag(prior / weights.sum(axis=1)), theirs - ours)
        expected = FRAMES + likeness(FRAMES / units, (theirs - kernel @ amounts) / units) @ amounts
    else:
        expected = FRAMES + (theirs - ours)[cdist(FRAMES / units, ours / units).argmin(axis=1)]
    assert warp.apply(MODEL).observe(FRAMES) == pytest.approx(expected, abs=1e-3)
    assert warp.parameter_count == 4 * SIZE


def test_the_upper_band_is_shifted_by_the_wideband_clips_alone():
    matches = replace(planted_matches(), trusted=np.where(np.arange(len(FRAMES)) % 2, SIZE, 6))
    partition = Codebook.train(matches.reference, np.arange(6), units_of(MODEL)[:6], 1, 0)
    weights = matches.weights[:, None] * (np.arange(SIZE) < matches.trusted[:, None])
    gaps = (weights * (matches.reference - FRAMES[::-1])).sum(axis=0)
    normaliser = Normaliser(MODEL, None, 1, 30, 1, 0)
    warp = normaliser._fit(partition, FRAMES, matches)
    assert warp.shifts[0] == pytest.approx(gaps / (1.3 * weights.sum(axis=0) + 30), rel=1e-4)
    with pytest.raises(TooLittleSpeechError, match="wideband"):
        replace(normaliser, prior=0)._fit(
            partition, FRAMES, replace(matches, trusted=np.full(len(FRAMES), 6))
        )


@pytest.mark.parametrize(
    ("errors", "iterations", "last"),
    [([8, 4, 2, 1], 1, 0), ([8, 4, 2, 1], 3, 2), ([8, 4, 3.97, 3.96, 1], 9, 2), ([8, 9, 1], 9, 0)],
)
def test_normalisation_matches_the_moved_speech_again_until_the_error_stops_falling(
    errors, iterations, last
):
    rounds, given = [planted_matches(error) for error in errors], []

    class Scripted:
        def match(self, pairs):
            given.append(target_frames(pairs))
            return rounds[len(given) - 1]

    normaliser = Normaliser(MODEL, Scripted(), 3, 1, iterations, 0)
    found, partition = (
        normaliser.warp([Pair(each, each) for each in SPEECH]),
        normaliser._partition(FRAMES),
    )
    warps = [normaliser._fit(partition, FRAMES, each) for each in rounds]
    assert np.array_equal(found.shifts, warps[last].shifts)
    for frames, warp in zip(given[1:], warps, strict=False):
        assert frames == pytest.approx(warp(FRAMES), abs=1e-4)


@pytest.mark.parametrize(
    ("frames", "prior", "cells"), [(3, 1, 1), (13, 1, 3), (99, 1, 5), (13, 0, 5)]
)
def test_with_a_prior_there_is_a_cell_for_every_four_frames(frames, prior, cells):
    found = Normaliser(MODEL, None, 5, prior, 1, 0)._partition(FRAMES[:frames])
    assert len(found) == cells


@pytest.mark.parametrize("classes", [None, PHONES])
def test_a_mapping_is_counts_of_codewords_with_each_row_held_by_its_prior(classes):
    matches = replace(planted_matches(), trusted=np.where(np.arange(len(FRAMES)) % 3, 7, 6))
    target = replace(BOOK, codewords=BOOK.codewords[[1, 2, 3, 4, 0]] + 0.01)
    density = RANDOM.dirichlet(np.ones(5), STATES)
    counts = np.zeros((PHONES.max() + 1, 5, 5))
    for n in np.flatnonzero(matches.trusted == 7):
        state = matches.states[n]
        theirs = density[state] if matches.generated[n] else shares(BOOK, matches.reference[[n]])[0]
        ours = shares(target, FRAMES[[matches.target_frames[n]]])[0]
        counts[PHONES[state]] += matches.weights[n] * np.outer(theirs, ours)
    shared = rows(counts.sum(axis=0) + 7 * np.eye(5)[[4, 0, 1, 2, 3]])
    own = [shared if classes is None else rows(counts[phone] + 2 * shared) for phone in PHONES]
    found = Mapper(BOOK, target, 0.4, 7, classes, 2).transform(density, matches, FRAMES)
    assert found == pytest.approx(np.einsum("sk,skl->sl", density, own), abs=1e-4)


@pytest.fixture
def recorded(monkeypatch):
    """Settings whose manifest stands for two speakers who say the target's words, 3 and -2 away."""
    references = (Reference(shifted(SPEECH, 3)), Reference(shifted(SPEECH, -2)))
    monkeypatch.setattr(adapter, "choose_references", lambda *_: references)
    return replace(SMALL, references="two.tsv", speakers=2, shift_prior=0.5, cells=1), references


def offset_of(speech):
    return np.mean(np.vstack([each.frames for each in speech]) - FRAMES)


@pytest.mark.parametrize(("name", "place"), [("reference", 3), ("model", -0.45)])
def test_the_target_and_every_reference_are_normalised_to_the_prototype(recorded, name, place):
    settings, references = replace(recorded[0], prototype=name, shift_prior=0), recorded[1]
    warp = settings.adapt(MODEL, ENROLLMENT).warp
    moved = prototype.normalise_references(settings, MODEL, SPEECH, references)
    offsets = [np.mean(warp(FRAMES) - FRAMES), *(offset_of(each.recordings) for each in moved)]
    assert offsets == pytest.approx([place] * 3, abs=0.3)  # DTW is not exact
    assert (moved[0] is references[0]) == (name == "reference")


def test_synthetic_references_are_drawn_with_the_spaces_spread_and_normalised_too():
    many = sources.choose_references(replace(SMALL, speakers=100), MODEL, SPEECH)
    space = MODEL.speaker_space
    points = [np.tensordot(space.voices, each.voices[0] - space.mean) for each in many]
    assert np.std(points, axis=0) == pytest.approx(space.spreads, rel=0.2)
    (own,) = sources.choose_references(SMALL, MODEL, SPEECH)
    assert own.voices == own.recordings == ()
    far = tuple(Reference(voices=(np.full((STATES, SIZE), each, "f"),)) for each in (1, -1))
    moved = prototype.normalise_references(
        replace(SMALL, shift_prior=0, cells=1), MODEL, SPEECH, far
    )
    assert [each.voices[0].mean() for each in moved] == pytest.approx([0, 0], abs=0.2)


@pytest.mark.parametrize("combine", ["best", "averaged", "pooled"])
def test_the_whole_method_is_its_steps_in_order(recorded, combine):
    settings = replace(recorded[0], combine=combine, mapping_prior=9, backoff=2, fuzziness=0.6)
    enrollment, said = Enrollment(ENROLLMENT.clips[:2]), SPEECH[:2]
    wary, quantised = settings.wary(phone_coverage(MODEL, said)), quantise_model(MODEL, 6, 1, 0)
    matcher = Matcher.of(MODEL, "weighted")
    warp = Normaliser(MODEL, matcher, 1, wary.shift_prior, 4, 0).warp(
        Reference().pairs(MODEL, said)
    )
    speech = [each.moved(warp) for each in said]
    first, second = prototype.normalise_references(settings, MODEL, speech, recorded[1])
    frames = np.vstack([each.frames for each in speech])
    books = [book.fitted(frames, wary.codebook_prior) for book in quantised.codebooks]

    def mapped(reference):
        pairs = reference.pairs(MODEL, speech)
        streams = zip(
            quantised.codebooks, books, reference.densities(quantised, 2, 0.6), strict=True
        )
        return np.array(
            [
                Mapper(theirs, ours, 0.6, 9, PHONES, wary.class_prior).transform(
                    density, matcher.match(pairs), target_frames(pairs)
                )
                for theirs, ours, density in streams
            ]
        )

    def fit(densities):
        return enrollment.log_likelihood(
            DiscreteDensities.of(MODEL, books, densities, 0.6).apply(warp.apply(MODEL))
        )

    expected = {
        "best": lambda: max(mapped(first), mapped(second), key=fit),
        "averaged": lambda: (mapped(first) + mapped(second)) / 2,
        "pooled": lambda: mapped(Reference(first.recordings + second.recordings)),
    }[combine]()
    found = settings.adapt(MODEL, enrollment)
    levels = DiscreteDensities.of(MODEL, books, expected, 0.6).levels
    assert np.abs(np.array(found.densities.levels, int) - levels).max() <= 1
    matrices = 1 + len(set(PHONES[np.concatenate([each.states for each in said])]))
    assert found.parameter_count == SIZE + 6 * SIZE + 4 * matrices * 6 * 6
    neither = replace(settings, normalise=False, mapping=False).adapt(MODEL, enrollment)
    gain = fit(expected) - enrollment.log_likelihood(neither.apply(MODEL))
    assert found.likelihood_gain(MODEL, enrollment) == pytest.approx(gain, abs=0.01)


def test_models_are_averaged_stream_by_stream():
    densities = RANDOM.dirichlet(np.ones(5), (3, 2, STATES))
    assert np.array(adapter._average(map(list, densities))) == pytest.approx(densities.mean(axis=0))


@pytest.mark.parametrize(
    ("setting", "allowed", "refused"),
    [
        ("speakers", (1, 100), (0, 101)),
        ("codewords", (2, 1024), (1, 1025)),
        ("cells", (1, 1024), (0, 1025)),
        ("parts", (1, 16), (0, 17)),
        ("iterations", (1, 100), (0, 101)),
        ("fuzziness", (0, 0.01, 10), (-1, 0.009, 10.1)),
        ("seed", (0, 5), (-1,)),
        *[(name, (0, 1e9), (-0.1, 1e9 + 1)) for name in ("backoff", "shift_prior", "class_prior")],
    ],
)
def test_a_setting_is_refused_just_past_its_limits(setting, allowed, refused):
    assert tuple(getattr(Bbn(**{setting: value}), setting) for value in allowed) == allowed
    for value in refused:
        with pytest.raises(ValueError, match=setting):
            Bbn(**{setting: value})


def test_a_codebook_starts_at_distinct_frames_and_one_frame_moves_its_codeword():
    frames = FRAMES[:5].repeat(4, axis=0)
    book = Codebook.train(frames, BOOK.columns, BOOK.units, 5, 0)
    assert distances(book, frames).min(axis=1) == pytest.approx(0, abs=1e-9)
    assert distances(BOOK.fitted(FRAMES[:1], 0), FRAMES[:1]).min() == pytest.approx(0, abs=1e-9)


def test_stored_levels_stop_at_both_ends_of_a_byte():
    rare = replace(MODEL, occupancy=np.append(0, np.full(STATES - 1, 1e6)))
    density = np.eye(5)[np.minimum(np.arange(STATES), 1)]
    (levels,) = DiscreteDensities.of(rare, [BOOK], [density], 0.4).levels
    assert levels[0, :2].tolist() == [255, 0]


def test_the_codebooks_are_made_from_draws_with_the_models_mean_and_variance():
    wide = replace(GAUSSIANS, variances=30 * GAUSSIANS.variances)
    frames = quantised_model._draw(replace(MODEL, gaussians=wide), 40_000, 0)
    weights = wide.weights * PRIORS[wide.states]
    mean = weights @ wide.means
    assert frames.mean(axis=0) == pytest.approx(mean, abs=0.1)
    variance = weights @ (wide.variances + (wide.means - mean) ** 2)
    assert frames.var(axis=0) == pytest.approx(variance, rel=0.04)
    assert [each.sum() for each in quantise_model(MODEL, 6, 1, 0).shares] == [4000 + 6] * 4


def test_a_discrete_density_is_of_the_means_that_recognition_scores():
    offsets = RANDOM.normal(0, 1, (STATES, SIZE)).astype("f")
    quantised = quantise_model(MODEL, 6, 1, 0)
    own = {
        name: getattr(MODEL, name)
        for name in ("front_end", "decorrelation", "gaussians", "occupancy")
    }
    stream = NetworkStream(**own, network=None, centre_offsets=offsets)
    found = replace(quantised, model=MODEL.with_streams([stream])).densities()
    assert np.array(found) == pytest.approx(np.array(quantised.densities(offsets)), abs=1e-5)


def test_a_reference_without_a_voice_backs_off_to_the_model():
    quantised, said = quantise_model(MODEL, 6, 1, 0), SPEECH[0]
    counts = np.eye(STATES)[said.states].T @ shares(quantised.codebooks[0], said.frames)
    found = Reference((said,)).densities(quantised, 5, 0.4)[0]
    assert found == pytest.approx(rows(counts + 5 * quantised.densities()[0]), abs=1e-4)


def test_with_its_priors_a_mapping_needs_no_speech_and_one_matrix_is_counted():
    silent = replace(planted_matches(), weights=np.zeros(len(FRAMES)))
    density = RANDOM.dirichlet(np.ones(5), STATES)
    found = Mapper(BOOK, BOOK, 0.4, 7, PHONES, 2).transform(density, silent, FRAMES)
    assert found == pytest.approx(density, abs=1e-6)
    assert mapping_parameters(MODEL, SPEECH, [BOOK], by_phone=False) == 5 * 2 + 5 * 5


def test_without_energy_the_cepstra_are_weighted_from_the_first():
    front_end = MODEL.front_end
    front_end = replace(front_end, settings=replace(front_end.settings, energy=False))
    weights = Matcher.of(replace(MODEL, front_end=front_end), "weighted").weights
    assert weights[:6] ** 2 == pytest.approx([1, 2] * 3)


def test_only_the_telephone_band_of_a_telephone_clip_is_trusted():
    model, word = load_model("small"), load_model("small").lexicon.pronounce("seven")
    clips = [resample(Audio(samples_of("seven"), RATE), rate) for rate in (RATE, 8000)]
    spoken = [SpokenWord.of_audio(model, audio, word) for audio in clips]
    assert [Rendition.of_clip(model, clip).trusted for clip in spoken] == [45, 36]


def test_recorded_references_must_be_enough_usable_and_say_some_of_the_words(monkeypatch, caplog):
    said, other = ENROLLMENT.clips[:2]
    speakers = {"ann": [said], "ben": [replace(said, features=said.features[:1])]}

    def first_of(manifest, model, most):
        return {name: Enrollment(tuple(speakers[name])) for name in list(speakers)[:most]}

    def choose(speech=SPEECH, **settings):
        caplog.clear()
        return sources.choose_references(Bbn(references="r.tsv", **settings), MODEL, speech)

    monkeypatch.setattr(sources, "read_speakers", first_of)
    assert (len(choose()[0].recordings), caplog.messages) == (1, [])
    assert choose([Rendition.of_clip(MODEL, other)], mapping=False) and not caplog.messages
    assert choose([Rendition.of_clip(MODEL, other)]) and "say none" in caplog.text
    with pytest.raises(IsowordError, match="lists only 2"):
        choose(speakers=3)
    with pytest.raises(IsowordError, match="no recording of ben is long enough"):
        choose(speakers=2)
