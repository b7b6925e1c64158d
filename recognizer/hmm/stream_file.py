"""One feature stream, or one speaker space, as the header and the arrays of a stored file."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from recognizer.features.correction import Correction
from recognizer.features.front_end import FrontEnd
from recognizer.features.network import Network, NetworkFrontEnd
from recognizer.files.settings import require
from recognizer.hmm.gaussians import Gaussians
from recognizer.hmm.model_checks import stored_front_end
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.streams import CepstralStream, FeatureStream, NetworkStream

Arrays = Mapping[str, np.ndarray]
_SPACES = ("speaker_space", "merged_space")
_CENTRE_OFFSETS = "margins"  # their name in files


def pack_stream(stream: FeatureStream, precision: type, topology: Arrays) -> tuple[dict, dict]:
    """Its fingerprint covers the topology's arrays too."""
    arrays = {
        "mel_bank": stream.front_end.mel_bank,
        "bounds": stream.gaussians.bounds,
        "weights": stream.gaussians.weights.astype(np.float32),
        "means": stream.gaussians.means.astype(precision),
        "deviations": np.sqrt(stream.gaussians.variances).astype(precision),
        "occupancy": stream.occupancy,
        "decorrelation": stream.decorrelation,
    }
    if isinstance(stream, NetworkStream):
        arrays |= {"network": stream.network.graph, "network_bank": stream.front_end.network_bank}
        if stream.centre_offsets is not None:
            arrays[_CENTRE_OFFSETS] = stream.centre_offsets.astype(precision)
    elif isinstance(stream, CepstralStream) and (correction := stream.correction):
        arrays |= {"correction.centre": correction.centre, "correction.scale": correction.scale}
        for layer, weights in enumerate(correction.weights):
            arrays[f"correction.weights.{layer}"] = weights.astype(precision)
            arrays[f"correction.biases.{layer}"] = correction.biases[layer]
    content = b"".join(array.tobytes() for _, array in sorted({**arrays, **topology}.items()))
    header = {
        "fingerprint": hashlib.sha256(content).hexdigest()[:16],
        "front_end": asdict(stream.front_end.settings),
        "calibration": dict(stream.calibration),
        "weight": stream.weight,
    }
    for name in _SPACES:
        if (space := getattr(stream, name)) is not None:
            arrays |= {f"{name}.{key}": array for key, array in pack_space(space).items()}
    return header, arrays


def unpack_stream(header: Mapping[str, Any], arrays: Arrays, prefix: str) -> FeatureStream:
    def named(name: str, precision: type = np.float32) -> np.ndarray:
        return arrays[prefix + name].astype(precision)

    def has(name: str) -> bool:
        return prefix + name in arrays

    mixtures = named("bounds", np.int64), named("weights"), named("means"), named("deviations") ** 2
    common: dict[str, Any] = {
        "decorrelation": named("decorrelation"),
        "gaussians": Gaussians(*mixtures),
        "occupancy": named("occupancy", np.float64),
        "weight": float(header.get("weight", 1)),
        "calibration": {key: list(map(float, row)) for key, row in header["calibration"].items()},
        "fingerprint": str(header["fingerprint"]),
    }
    common |= {n: unpack_space(arrays, f"{prefix}{n}.") for n in _SPACES if has(f"{n}.mean")}
    cepstra = stored_front_end(header["front_end"]), named("mel_bank")
    if has("network"):
        return NetworkStream(
            front_end=NetworkFrontEnd(*cepstra, network_bank=named("network_bank")),
            network=Network(arrays[prefix + "network"]),
            centre_offsets=named(_CENTRE_OFFSETS) if has(_CENTRE_OFFSETS) else None,
            **common,
        )
    if has("correction.centre"):
        layers = range(sum(name.startswith(f"{prefix}correction.weights.") for name in arrays))
        common["correction"] = Correction(
            named("correction.centre"),
            named("correction.scale"),
            tuple(named(f"correction.weights.{layer}") for layer in layers),
            tuple(named(f"correction.biases.{layer}") for layer in layers),
        )
    return CepstralStream(front_end=FrontEnd(*cepstra), **common)


def pack_space(space: SpeakerSpace) -> dict[str, np.ndarray]:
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


def unpack_space(arrays: Arrays, prefix: str) -> SpeakerSpace:
    mean, codes, steps, spreads, units, speakers = (
        arrays[prefix + name] for name in ("mean", "codes", "steps", "spreads", "units", "speakers")
    )
    require(
        codes.shape == (*spreads.shape, *mean.shape)
        and steps.shape == (*spreads.shape, 1, *units.shape),
        "its speaker space does not fit the model",
    )
    voices: Any = partial(np.multiply, codes, steps)
    return SpeakerSpace(mean, voices, spreads, units, int(speakers[0]))
