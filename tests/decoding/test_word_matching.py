from itertools import combinations

import numpy as np
import pytest

from recognizer import load_model
from recognizer.decoding.word_matching import WordMatches
from recognizer.hmm.word_chains import WordChains


def random_chains(random, **changes):
    fields = {
        "words": ("a", "b"),
        "lengths": np.array([2, 3]),
        **{name: random.normal(size=(rows, 6)) for name, rows in (("states", 5), ("room", 1))},
        "background": random.normal(size=(2, 6)),
        "centre": random.normal(size=6),
        "scale": random.uniform(1, 2, 6),
        "nuisance": 0.2 * random.normal(size=(2, 6)),
        "usual_fits": np.ones(2),
        "weights": np.ones(2),
    }
    return WordChains(**fields | changes)


@pytest.mark.parametrize("seed", range(5))
def test_a_words_total_and_path_are_the_best_of_all_segmentations(seed):
    random = np.random.default_rng(seed)
    chains, hidden = random_chains(random), random.normal(size=(5, 6)).repeat(2, axis=0)
    hidden[:, 2:] = hidden[::4, 2:].repeat(4, axis=0)[:10]  # as a network's upper layers repeat
    whitened = (
        (hidden - chains.centre) / chains.scale @ (np.eye(6) - chains.nuisance.T @ chains.nuisance)
    )

    def cosines(rows):
        return rows @ whitened.T / np.outer(*(np.linalg.norm(x, axis=1) for x in (rows, whitened)))

    outside = np.maximum(cosines(chains.room).max(0), cosines(chains.background).max(0) - 0.05)
    matches = WordMatches(load_model("plain").topology, chains, hidden)
    for word, own in enumerate(np.split(cosines(chains.states), [2])):
        best = max(
            outside[: cuts[0]].sum()
            + sum(own[n, cuts[n] : cuts[n + 1]].sum() for n in range(len(own)))
            + outside[cuts[-1] :].sum()
            for cuts in combinations(range(11), len(own) + 1)
        )
        path = matches.of_word(word).path
        along = np.where(path < 0, outside, own[path, np.arange(10)]).sum()
        assert [matches.totals[word], along] == pytest.approx([best, best], abs=1e-4)


def test_a_clip_shorter_than_every_chain_is_none_of_them():
    chains = random_chains(np.random.default_rng(0))
    matches = WordMatches(load_model("plain").topology, chains, np.ones((1, 6)))
    assert matches.best is None and (matches.odds() < -10).all()


@pytest.mark.parametrize(
    "change",
    [{"lengths": np.array([2, 2])}, {"weights": np.array([1, 2])}, {"scale": np.zeros(6)}],
    ids=lambda change: next(iter(change)),
)
def test_arrays_that_cannot_be_word_models_are_refused(change):
    with pytest.raises(ValueError, match="word models"):
        random_chains(np.random.default_rng(0), **change)


def test_voice_likeness_finds_what_all_of_a_speakers_words_share():
    random = np.random.default_rng(0)
    own, other = random.normal(size=(2, 200))
    chains = WordChains(
        words=("a",),
        lengths=np.array([50]),
        states=own + random.normal(size=(50, 200)),
        room=random.normal(size=(1, 200)),
        background=random.normal(size=(50, 200)),
        centre=np.zeros(200),
        scale=np.ones(200),
        nuisance=np.zeros((0, 200)),
        usual_fits=np.ones(1),
        weights=np.ones(1),
    )
    new_word = random.normal(size=(20, 200))
    assert chains.voice_likeness(own + new_word) > 0.9
    assert abs(chains.voice_likeness(other + new_word)) < 0.2
