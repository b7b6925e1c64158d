"""Storing models and speaker spaces, and finding the bundled models."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from recognizer.data import FOLDER
from recognizer.errors import StoredFileError
from recognizer.files.archive import Archive, open_archive, save_archive
from recognizer.files.disk import PathLike
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.model_checks import check_model, check_space
from recognizer.hmm.space_transfer import transferred
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.stream_file import pack_space, pack_stream, unpack_space, unpack_stream
from recognizer.hmm.streams import FeatureStream
from recognizer.hmm.topology import Topology
from recognizer.hmm.tree import TyingTree
from recognizer.lexicon.lexicon import Lexicon

MODEL_VERSION = 3  # 2 may hold a network, and 3 several streams
SPACE_VERSION = 1
DEFAULT_MODEL = "english"
BUNDLED_MODELS = (DEFAULT_MODEL, "small", "plain")
# The state means of streams that earlier releases bundled, by fingerprint. All have small's states.
RETIRED_MEANS = FOLDER / "retired.means"
_TREE = ("roots", "columns", "answers", "children")

ModelSource = AcousticModel | PathLike | None


def load_model(source: ModelSource = None) -> AcousticModel:
    """Open a model file, or a bundled model by its name. By default, the English model."""
    if isinstance(source, AcousticModel):
        return source
    if name := bundled_name(source):
        return _bundled_model(name)
    return unpack_model(open_archive(model_path(source), "model", MODEL_VERSION))


def bundled_name(source: PathLike | None) -> str | None:
    """Which bundled model is meant, if any. A user's own file of that name comes first."""
    if source is None:
        return DEFAULT_MODEL
    return str(source) if source in BUNDLED_MODELS and not Path(source).is_file() else None


def model_path(source: PathLike | None) -> PathLike:
    """The file that `load_model` opens."""
    name = bundled_name(source)
    return source if source is not None and name is None else FOLDER / f"{name}.model"


def bundled_model_with(fingerprint: object) -> AcousticModel | None:
    """The bundled model, or the stream of one, that a speaker or a space was made with."""
    models = [_bundled_model(name) for name in BUNDLED_MODELS]
    models += [each for model in models for each in model.by_stream]
    return next((model for model in models if model.fingerprint == fingerprint), None)


@cache
def _bundled_model(name: str) -> AcousticModel:
    called = "the bundled model" if name == DEFAULT_MODEL else f"the {name} model"
    archive = open_archive(FOLDER / f"{name}.model", "model", MODEL_VERSION, mapped=True)
    return replace(unpack_model(archive, is_bundled=True), name=called)


def save_model(model: AcousticModel, path: PathLike) -> None:
    save_archive(path, "model", MODEL_VERSION, *pack_model(model, np.float16))


def pack_model(model: AcousticModel, precision: type) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header and the arrays of a model, with its Gaussians at the given precision.

    The first stream lies at the top, as the only one does in the earlier formats.
    """
    shared = {name: getattr(model.tree, name) for name in _TREE} | {"self_loops": model.self_loops}
    header, arrays = pack_stream(model.first_stream, precision, shared)
    header |= {
        "phones": model.phones,
        "lexicon": {"base": model.lexicon.base, "entries": dict(model.lexicon.entries)},
        "more_streams": [],
    }
    for number, stream in enumerate(model.feature_streams[1:], 1):
        if stream.stored_in:
            own = {key: getattr(stream, key) for key in ("stored_in", "fingerprint", "weight")}
        else:
            own, more = pack_stream(stream, precision, shared)
            arrays |= {f"stream.{number}.{name}": array for name, array in more.items()}
        header["more_streams"].append(own)
    return header, arrays | shared


def unpack_model(archive: Archive, *, is_bundled: bool = False) -> AcousticModel:
    header, arrays = archive.header, archive.arrays
    with archive.interpreting():
        phones = tuple(map(str, header["phones"]))
        base, entries = header["lexicon"]["base"], header["lexicon"]["entries"]
        lexicon, tree = Lexicon(base, entries, frozenset(phones[1:])), (arrays[n] for n in _TREE)
        topology = Topology(lexicon, phones, TyingTree(*tree), arrays["self_loops"].astype(float))
        streams = [unpack_stream(header, arrays, "")] + [
            _linked(own) if "stored_in" in own else unpack_stream(own, arrays, f"stream.{number}.")
            for number, own in enumerate(header.get("more_streams", ()), 1)
        ]
        model = AcousticModel(topology, tuple(streams), name=archive.name, is_bundled=is_bundled)
        check_model(model)
    return model


def _linked(link: Mapping[str, Any]) -> FeatureStream:
    """The stream of a bundled model, which is then not stored twice."""
    name = link["stored_in"]
    stream = _bundled_model(name).first_stream if name in BUNDLED_MODELS[1:] else None
    if stream is None or stream.fingerprint != link["fingerprint"]:
        raise ValueError("it needs a bundled model that this isoword lacks")
    return replace(stream, weight=float(link["weight"]), stored_in=name)


def save_space(space: SpeakerSpace, model: AcousticModel, path: PathLike) -> None:
    """A space belongs to the model's first stream."""
    header = {"model": model.first_stream.fingerprint}
    save_archive(path, "speaker space", SPACE_VERSION, header, pack_space(space), compress=True)


def load_space(path: PathLike, model: AcousticModel) -> SpeakerSpace:
    """Open a space for a model's first stream. One for a related stream is transferred to it."""
    archive = open_archive(path, "speaker space", SPACE_VERSION)
    with archive.interpreting():
        made_for, wanted = archive.header["model"], model.first_stream.fingerprint
        related = {each.fingerprint: each for each in (model.whole or model).by_stream}
        if model.is_bundled and made_for != wanted:  # the stored ones are free of any adaptation
            related |= {key: own for key in (made_for, wanted) if (own := bundled_model_with(key))}
        own = related.get(made_for) or (_retired(made_for) if model.is_bundled else None)
        if own is None or not share_states(own, model):
            raise StoredFileError(
                f"{archive.name}: was built for another model than {model.name}; "
                "build it again with `isoword voices build`"
            )
        space = unpack_space(archive.arrays, "")
        check_space(space, own.first_stream)
    return space if made_for == wanted else transferred(space, own, related[wanted])


def _retired(fingerprint: str) -> AcousticModel | None:
    """Enough of a stream that is no longer bundled to transfer a space from it."""
    arrays = open_archive(RETIRED_MEANS, "means", 1).arrays
    if fingerprint not in arrays:
        return None
    means = arrays[fingerprint].astype(np.float32)
    return replace(_bundled_model("small"), gaussians=Gaussians.single(means, np.ones_like(means)))


def share_states(one: AcousticModel, other: AcousticModel) -> bool:
    return all(np.array_equal(getattr(one.tree, n), getattr(other.tree, n)) for n in _TREE)
