"""Checking what a stored file says, since the kernels index without checks.

Each check raises ValueError, which the archive reports as damage to the file.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from recognizer.errors import ConfigError
from recognizer.features.correction import NEIGHBOURS, Correction
from recognizer.features.front_end import FrontEndSettings
from recognizer.features.network import NETWORK_FILTERS
from recognizer.files.settings import build_settings, require
from recognizer.hmm.contexts import COLUMNS, MARKS, STATES_PER_PHONE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.streams import CepstralStream, FeatureStream, NetworkStream
from recognizer.hmm.tree import TyingTree

# How many values each part has: with no calibration, in format 1, and now.
_CALIBRATIONS: tuple[dict[str, int], ...] = (
    {},
    {"sharpness": 1, "listed": 8},
    {"sharpness": 1, "listed": 11, "decision": 1, "least_over_silence": 1},
)


def stored_front_end(settings: dict[str, Any]) -> FrontEndSettings:
    try:
        return build_settings(FrontEndSettings, settings, where="its front end")
    except ConfigError as problem:
        raise ValueError(problem) from None


def _check_tree(tree: TyingTree, phones: int) -> None:
    nodes = len(tree.columns)
    links = np.concatenate([tree.roots.ravel(), tree.children.ravel()])
    parents = np.arange(nodes)[:, None]
    require(
        tree.roots.shape == (phones, STATES_PER_PHONE)
        and tree.answers.shape == (nodes, max(phones, MARKS))
        and tree.children.shape == (nodes, 2)
        and (links.dtype.kind, tree.columns.dtype.kind, tree.answers.dtype.kind) == ("i", "i", "b")
        and links.max() < nodes
        and bool(((tree.children < 0) | (tree.children > parents)).all())
        and bool(((tree.columns >= 0) & (tree.columns < COLUMNS)).all()),
        "its tree is inconsistent",
    )


def check_model(model: AcousticModel) -> None:
    _check_tree(model.tree, len(model.phones))
    states, loops = model.tree.state_count, model.self_loops
    frames = {stream.front_end.frame_seconds for stream in model.feature_streams}
    require(loops.shape == (states,) and len(frames) == 1, "its arrays do not fit together")
    require(min(loops.min(), 1 - loops.max()) > 0, "it holds an impossible probability")
    for stream in model.feature_streams:
        _check_stream(stream, states)
        if not model.is_bundled:  # whose network may then wait for a clip, since it takes 60 MB
            _try_stream(stream)


def _check_stream(stream: FeatureStream, states: int) -> None:
    gaussians, front_end, size = stream.gaussians, stream.front_end, stream.dimensions
    count, settings = len(gaussians.weights), front_end.settings
    filters, bins = sum(filters for _, filters in settings.bands), settings.fft_size // 2 + 1
    require(
        front_end.mel_bank.shape == (filters, bins)
        and gaussians.bounds.shape == (states + 1,)
        and (gaussians.bounds[0], gaussians.bounds[-1]) == (0, count)
        and gaussians.weights.ndim == 1
        and gaussians.means.shape == gaussians.variances.shape == (count, size)
        and stream.occupancy.shape == (states,)
        and stream.decorrelation.shape == (size, size),
        "its arrays do not fit together",
    )
    if isinstance(stream, NetworkStream):
        require(
            stream.front_end.network_bank.shape == (NETWORK_FILTERS, bins)
            and not (settings.upper_cepstra or settings.detail)
            and (stream.centre_offsets is None or stream.centre_offsets.shape == (states, size)),
            "its arrays do not fit together",
        )
    elif isinstance(stream, CepstralStream):
        require(size == front_end.dimensions, "its arrays do not fit together")
        if stream.correction is not None:
            _check_correction(stream.correction, size + settings.detail, size)
    positive = (np.diff(gaussians.bounds), gaussians.weights, gaussians.variances)
    require(all(array.min() > 0 for array in positive), "it holds an impossible probability")
    sizes = {name: len(values) for name, values in stream.calibration.items()}
    require(sizes in _CALIBRATIONS, "its calibration is incomplete")
    require(stream.calibration.get("sharpness", [1])[0] > 0, "its calibration is impossible")
    is_regular = abs(np.linalg.slogdet(stream.decorrelation)[1]) < np.inf
    least = min(stream.occupancy.min(), front_end.mel_bank.min())
    require(is_regular and least >= 0 and 0 < stream.weight <= 1, "it holds an impossible value")
    for space in (stream.speaker_space, stream.merged_space):
        if space is not None:
            check_space(space, stream)


def _try_stream(stream: FeatureStream) -> None:
    front_end = stream.front_end
    with np.errstate(all="ignore"):
        power = np.zeros((3, front_end.mel_bank.shape[1]), np.float32)
        observations = stream.observe(front_end.features_of_power(power))
    require(bool(np.isfinite(observations).all()), "its features are not finite")


def gives_finite_scores(model: AcousticModel) -> bool:
    """Whether a few frames of noise, through each whole stream, score as they should."""
    for each in model.by_stream:
        noise = np.random.default_rng(0).random((3, each.front_end.mel_bank.shape[1]), np.float32)
        with np.errstate(all="ignore"):
            scores = each.scores(each.front_end.features_of_power(noise))
        if scores.shape != (each.gaussians.state_count, 3) or not np.isfinite(scores).all():
            return False
        for chains in each.word_models:
            hidden = each.hidden_layers(each.front_end.features_of_power(noise))
            with np.errstate(all="ignore"):
                if not np.isfinite(np.vstack(chains.cosines(hidden))).all():
                    return False
    return True


def _check_correction(correction: Correction, features: int, dimensions: int) -> None:
    sizes = [len(NEIGHBOURS) * features, *(biases.size for biases in correction.biases)]
    require(
        correction.centre.shape == correction.scale.shape == (features,)
        and [weights.shape for weights in correction.weights] == list(pairwise(sizes))
        and all(biases.ndim == 1 for biases in correction.biases)
        and sizes[-1] == dimensions,
        "its feature correction does not fit the model",
    )


def check_space(space: SpeakerSpace, stream: FeatureStream) -> None:
    shape = (stream.gaussians.state_count, max(stream.dimensions, stream.front_end.dimensions))
    require(
        space.mean.shape == shape
        and space.spreads.ndim == 1
        and space.units.shape == shape[1:]
        and space.speakers > 0
        and bool((space.spreads > 0).all()),
        "its speaker space does not fit the model",
    )
