from dataclasses import replace

import numpy as np
from synthetic import random_model

from recognizer.hmm.space_transfer import transferred
from recognizer.hmm.speaker_space import SpeakerSpace


def test_a_carried_space_is_the_space_of_the_same_speakers_in_the_other_model():
    random, source = np.random.default_rng(0), random_model(components=1)
    mapping = random.normal(size=(12, 20))
    means = source.gaussians.means @ mapping + random.normal(size=20)
    gaussians = replace(source.gaussians, means=means, variances=random.uniform(1, 9, means.shape))
    target = replace(source, gaussians=gaussians)
    shifts = random.normal(size=(6, *source.gaussians.means.shape))

    def space_of(shifts, model):
        units = model.typical_deviations
        return SpeakerSpace.of_supervectors(shifts / units, units)

    found = transferred(space_of(shifts, source), source, target)
    expected = space_of(shifts @ mapping, target)
    np.testing.assert_allclose(found.mean, expected.mean, atol=1e-4)
    np.testing.assert_allclose(found.spreads, expected.spreads, rtol=1e-4)
    likeness = np.einsum("ksd,ksd->k", found.voices, expected.voices)
    np.testing.assert_allclose(np.abs(likeness), 1, atol=1e-4)
