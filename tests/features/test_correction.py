import numpy as np
import pytest
from recordings import RATE, samples_of

from recognizer import load_model
from recognizer.audio.clip import Audio
from recognizer.features.correction import Correction


def test_passing_over_idle_units_gives_the_plain_products():
    random, sizes = np.random.default_rng(0), [14, 37, 21, 5]
    shapes = zip(sizes, sizes[1:], strict=False)
    weights = tuple(random.normal(0, 0.3, shape).astype(np.float32) for shape in shapes)
    biases = tuple(random.normal(0, 1, size).astype(np.float32) for size in sizes[1:])
    inputs = random.normal(0, 1, (30, 14)).astype(np.float32)
    expected = inputs @ weights[0] + biases[0]
    for layer in (1, 2):
        expected = expected.clip(0) @ weights[layer] + biases[layer]
    found = Correction(np.zeros(2), np.ones(2), weights, biases).offsets(inputs)
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("name", ["english", "small", "plain"])
@pytest.mark.parametrize("ends", [(0, 1), (4, 30), (5, 30), (4, 31), (5, 31), (7, 999), (9, 9)])
def test_a_run_of_frames_is_observed_as_it_is_in_the_whole_clip(name, ends):
    model, frames = load_model(name), slice(*ends)
    features = model.front_end.features(Audio(samples_of("seven"), RATE))
    expected = model.observe(features)[frames]
    np.testing.assert_allclose(
        model.transform(model.extract(features, frames=frames), False), expected, atol=1e-3
    )
