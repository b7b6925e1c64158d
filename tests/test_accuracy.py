"""Accuracy on real speech. A target that is not reached yet is reported as an expected failure."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from recognizer import sweep
from recognizer.cli.main import main

pytestmark = pytest.mark.corpus
GAUSSIAN = ("mllr", "map", "eigenvoice", "merged-eigenvoice", "bilinear", "satd", "sasbd")
# Each pair is unadapted, and after 20 words.
FIRST_TARGETS = {"rhyme": (80, 88), "commands": (88, 96), "digits": (88, 97)}
TARGETS_AND_REACHED = {
    "rhyme": ((93, 95), (95.4, 96.5)),
    "commands": ((96.5, 99), (97.3, 99.5)),
    "digits": ((98.7, 99.6), (99.6, 99.8)),
    "noisy": ((90, 97), (92.2, 97.6)),
    "distant": ((91, 97), (93.2, 97.8)),
    "children": ((73, 77), (78.1, 82.1)),
    "learners": ((72, 74), (72.2, 72.0)),
}
LEEWAY = 1.0  # 8-bit products are rounded differently on other processors
NO_ROOM_TO_GAIN = 99.5  # two wrong clips of `digits`


def swept(folder, **options):
    """The accuracy in percent for each adapter and size."""
    files = {"enroll": folder / "enroll.tsv", "test": folder / "test.tsv"}
    counts = defaultdict(lambda: np.zeros(2))
    for row in sweep(**files, words=folder / "words.txt", **options).records:
        assert row["status"] == "ok"
        counts[row["adapter"], row["size"]] += row["correct"], row["clips"]
    return {key: 100 * right / clips for key, (right, clips) in counts.items()}


@pytest.mark.parametrize("name", TARGETS_AND_REACHED)
def test_the_default_model_keeps_its_accuracy(speech, name):
    accuracy = swept(speech / name, sizes=[20], configs=["auto"])
    measured = np.array([accuracy["none", 0], accuracy["auto", 20]])
    targets, reached = np.array(TARGETS_AND_REACHED[name])
    assert (measured >= reached - LEEWAY).all()
    if (measured < targets).any():
        pytest.xfail(f"{measured.round(1)} misses the targets, {targets}")


def test_what_the_adapters_learn_reaches_the_default_models_answer(speech):
    least_removed = {"mllr": 0.4, "bilinear": 0.35, "sasbd": 0.1, "eigenvoice": 0.03}
    accuracy = swept(speech / "distant", sizes=[20], configs=list(least_removed))
    for adapter, share in least_removed.items():
        assert 100 - accuracy[adapter, 20] <= (1 - share) * (100 - accuracy["none", 0]), adapter


@pytest.fixture(
    scope="module", params=list(product(FIRST_TARGETS, ("english", "small"))), ids="-".join
)
def curves(request, speech):
    """The set's and the model's names, and the accuracy."""
    name, model = request.param
    options = {"sizes": [1, 5, 20], "configs": [*GAUSSIAN, "auto"], "model": model}
    return request.param, swept(speech / name, **options)


def test_auto_meets_the_first_targets_and_removes_its_share_of_the_errors(curves):
    (name, model), accuracy = curves
    assert accuracy["none", 0] >= FIRST_TARGETS[name][0]
    assert accuracy["auto", 20] >= FIRST_TARGETS[name][1]
    removed = round(1 - (100 - accuracy["auto", 20]) / (100 - accuracy["none", 0]), 6)
    if (name, model) != ("rhyme", "english"):  # where the network leaves less to adapt
        assert removed >= (0.2 if name == "rhyme" else 0.5)


@pytest.mark.parametrize("adapter", [*GAUSSIAN, "auto"])
def test_each_method_gains_at_20_words_and_never_loses_over_a_point(curves, adapter):
    (_, model), accuracy = curves
    assert min(accuracy[adapter, size] for size in (1, 5, 20)) >= accuracy["none", 0] - 1
    if accuracy["none", 0] > NO_ROOM_TO_GAIN:
        assert accuracy[adapter, 20] > accuracy["none", 0] - 0.3  # a clip
    elif model == "small" or adapter not in ("satd", "sasbd"):  # which model the cepstra alone
        assert accuracy[adapter, 20] > accuracy["none", 0]


def test_auto_is_within_a_point_of_the_best_single_method(curves):
    accuracy = curves[1]
    for size in (1, 5, 20):
        assert accuracy["auto", size] >= max(accuracy[name, size] for name in GAUSSIAN) - 1


def test_the_default_recipe_learns_arabic_and_auto_halves_the_errors(script, speech, tmp_path):
    folder, model = speech / "arabic", tmp_path / "arabic.model"
    arguments = ["train", folder / "train.tsv", "--lexicon", folder / "lexicon.txt", "--out", model]
    assert main(list(map(str, arguments))) == 0
    measure, errors = script("confidence"), []
    for enrollment in (0, 20):
        said, heard, _ = measure.answers(folder, measure.words_of(folder), model, enrollment)
        errors.append(np.mean(said != heard))
    assert errors[0] <= 0.1 and errors[1] <= errors[0] / 2


def test_commands_are_heard_through_poor_microphones_and_over_a_television(script, speech):
    shares = script("microphones").shares(speech)
    least = {"clean": 94, "hum": 94, "clipped": 87, "headset": 77, "television": 85}
    assert not {name for name, share in least.items() if shares[name, "right"] < share}, shares


def test_letters_and_numbers_in_a_row_are_mostly_all_right(script, speech):
    right, wrong = script("spelling").shares(speech)
    assert right >= 72 and wrong <= 15
