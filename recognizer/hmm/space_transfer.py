"""Transferring a speaker space to a stream with the same tied states and other observations."""

import numpy as np

from recognizer.hmm.model import AcousticModel
from recognizer.hmm.regression import extended
from recognizer.hmm.speaker_space import SpeakerSpace, principal_axes


def transferred(space: SpeakerSpace, source: AcousticModel, target: AcousticModel) -> SpeakerSpace:
    """The same speakers, through the linear map that best takes one model's means to the other's.

    A sound that they move toward another sound then moves toward it in the new model too.
    """
    old, new = (model.gaussians.collapsed().means[1:] for model in (source, target))  # no silence
    units = target.typical_deviations
    mapping = np.linalg.lstsq(extended(old / space.units), new / units)[0][:-1].astype(np.float32)
    scaled = (space.spreads[:, None, None] * (space.voices @ mapping)).astype(np.float32)
    spreads, axes = principal_axes(scaled.reshape(len(scaled), new.size + len(units)))
    mean = space.mean @ mapping
    return SpeakerSpace(mean, axes.reshape(-1, *mean.shape), spreads, units, space.speakers)
