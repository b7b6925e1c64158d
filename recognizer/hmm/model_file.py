"""Storing models and speaker spaces."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np

from recognizer.data import FOLDER
from recognizer.errors import StoredFileError
from recognizer.features.correction import Correction
from recognizer.features.front_end import FrontEnd, FrontEndSettings
from recognizer.files.archive import Archive, open_archive, save_archive
from recognizer.files.disk import PathLike
from recognizer.files.settings import require
from recognizer.hmm.contexts import COLUMNS, MARKS, STATES_PER_PHONE
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.tree import TyingTree
from recognizer.lexicon.lexicon import Lexicon

MODEL_VERSION = 1
SPACE_VERSION = 1
BUNDLED_MODEL = FOLDER / "english.model"
_SPACES = ("speaker_space", "merged_space")
_TREE = ("roots", "columns", "answers", "children")

ModelSource = AcousticModel | PathLike | None


def load_model(source: ModelSource = None) -> AcousticModel:
    """Open a model file. With no argument, the bundled English model."""
    if source is None:
        return _bundled_model()
    if isinstance(source, AcousticModel):
        return source
    return unpack_model(open_archive(source, "model", MODEL_VERSION))


@cache
def _bundled_model() -> AcousticModel:
    return replace(load_model(BUNDLED_MODEL), name="the bundled model", is_bundled=True)


def save_model(model: AcousticModel, path: PathLike) -> None:
    save_archive(path, "model", MODEL_VERSION, *pack_model(model, np.float16))


def pack_model(model: AcousticModel, precision: type) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header and the arrays of a model, with its Gaussians at the given precision."""
    arrays = {name: getattr(model.tree, name) for name in _TREE} | {
        "mel_bank": model.front_end.mel_bank,
        "bounds": model.gaussians.bounds,
        "weights": model.gaussians.weights.astype(np.float32),
        "means": model.gaussians.means.astype(precision),
        "deviations": np.sqrt(model.gaussians.variances).astype(precision),
        "self_loops": model.self_loops,
        "occupancy": model.occupancy,
        "decorrelation": model.decorrelation,
    }
    if (correction := model.correction) is not None:
        arrays |= {"correction.centre": correction.centre, "correction.scale": correction.scale}
        for layer, weights in enumerate(correction.weights):
            arrays[f"correction.weights.{layer}"] = weights.astype(precision)
            arrays[f"correction.biases.{layer}"] = correction.biases[layer]
    fingerprint = hashlib.sha256(b"".join(arrays[name].tobytes() for name in sorted(arrays)))
    header = {
        "fingerprint": fingerprint.hexdigest()[:16],
        "front_end": asdict(model.front_end.settings),
        "phones": model.phones,
        "lexicon": {"base": model.lexicon.base, "entries": dict(model.lexicon.entries)},
        "calibration": dict(model.calibration),
    }
    for name in _SPACES:
        if (space := getattr(model, name)) is not None:
            arrays |= {f"{name}.{key}": array for key, array in _pack_space(space).items()}
    return header, arrays


def unpack_model(archive: Archive) -> AcousticModel:
    header, arrays = archive.header, archive.arrays
    with archive.interpreting():
        settings: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value
            for key, value in header["front_end"].items()
        }
        phones = tuple(map(str, header["phones"]))
        entries = {
            word: tuple(map(tuple, pronunciations))
            for word, pronunciations in header["lexicon"]["entries"].items()
        }
        space, merged = (
            _unpack_space(arrays, f"{name}.") if f"{name}.mean" in arrays else None
            for name in _SPACES
        )
        model = AcousticModel(
            FrontEnd(FrontEndSettings(**settings), arrays["mel_bank"].astype(np.float32)),
            Lexicon(header["lexicon"]["base"], entries, frozenset(phones[1:])),
            phones,
            TyingTree(*(arrays[name] for name in _TREE)),
            Gaussians(
                arrays["bounds"].astype(np.int64),
                arrays["weights"].astype(np.float32),
                arrays["means"].astype(np.float32),
                np.square(arrays["deviations"].astype(np.float32)),
            ),
            arrays["self_loops"].astype(np.float64),
            arrays["occupancy"].astype(np.float64),
            arrays["decorrelation"].astype(np.float32),
            _unpack_correction(arrays) if "correction.centre" in arrays else None,
            speaker_space=space,
            merged_space=merged,
            calibration={key: list(map(float, row)) for key, row in header["calibration"].items()},
            fingerprint=str(header["fingerprint"]),
            name=archive.name,
        )
        _check_tree(model.tree, len(phones))
        _check_model(model)
    return model


def _unpack_correction(arrays: Mapping[str, np.ndarray]) -> Correction:
    def named(name: str) -> np.ndarray:
        return arrays[f"correction.{name}"].astype(np.float32)

    layers = range(sum(name.startswith("correction.weights.") for name in arrays))
    weights = tuple(named(f"weights.{layer}") for layer in layers)
    biases = tuple(named(f"biases.{layer}") for layer in layers)
    return Correction(named("centre"), named("scale"), weights, biases)


def save_space(space: SpeakerSpace, model: AcousticModel, path: PathLike) -> None:
    header = {"model": model.fingerprint}
    save_archive(path, "speaker space", SPACE_VERSION, header, _pack_space(space), compress=True)


def load_space(path: PathLike, model: AcousticModel) -> SpeakerSpace:
    """Open a speaker space that was built for this model."""
    archive = open_archive(path, "speaker space", SPACE_VERSION)
    with archive.interpreting():
        if archive.header["model"] != model.fingerprint:
            raise StoredFileError(
                f"{archive.name}: was built for another model than {model.name}; "
                "build it again with `isoword voices build`"
            )
        space = _unpack_space(archive.arrays, "")
        _check_space(space, model)
    return space


def _pack_space(space: SpeakerSpace) -> dict[str, np.ndarray]:
    """The voices take one byte a value, with a step for each voice and dimension."""
    steps = np.abs(space.voices).max(axis=1, keepdims=True) / 127 + 1e-20
    return {
        "mean": space.mean.astype(np.float32),
        "codes": np.round(space.voices / steps).astype(np.int8),
        "steps": steps.astype(np.float32),
        "spreads": space.spreads,
        "units": space.units,
        "speakers": np.array([space.speakers]),
    }


def _unpack_space(arrays: Mapping[str, np.ndarray], prefix: str) -> SpeakerSpace:
    mean, codes, steps, spreads, units, speakers = (
        arrays[prefix + name] for name in ("mean", "codes", "steps", "spreads", "units", "speakers")
    )
    return SpeakerSpace(mean, codes * steps, spreads, units, int(speakers[0]))


# The kernels index without checks, so whatever a file says is checked here.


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


def _check_model(model: AcousticModel) -> None:
    gaussians, front_end, states = model.gaussians, model.front_end, model.tree.state_count
    count, size, settings = len(gaussians.weights), front_end.dimensions, front_end.settings
    filters = sum(filters for _, filters in settings.bands)
    require(
        front_end.mel_bank.shape == (filters, settings.fft_size // 2 + 1)
        and gaussians.bounds.shape == (states + 1,)
        and (gaussians.bounds[0], gaussians.bounds[-1]) == (0, count)
        and gaussians.weights.ndim == 1
        and gaussians.means.shape == gaussians.variances.shape == (count, size)
        and model.self_loops.shape == model.occupancy.shape == (states,)
        and model.decorrelation.shape == (size, size),
        "its arrays do not fit together",
    )
    positive = (np.diff(gaussians.bounds), gaussians.weights, gaussians.variances)
    require(
        all(array.min() > 0 for array in (*positive, model.self_loops, 1 - model.self_loops)),
        "it holds an impossible probability",
    )
    observations = model.observe(np.zeros((1, size + settings.detail), np.float32))
    require(bool(np.isfinite(observations).all()), "its feature correction is not finite")
    for name in _SPACES:
        if (space := getattr(model, name)) is not None:
            _check_space(space, model)


def _check_space(space: SpeakerSpace, model: AcousticModel) -> None:
    shape = (model.gaussians.state_count, model.front_end.dimensions)
    require(
        space.mean.shape == shape
        and space.voices.shape == (*space.spreads.shape, *shape)
        and space.units.shape == shape[1:]
        and space.speakers > 0
        and bool((space.spreads > 0).all()),
        "its speaker space does not fit the model",
    )
