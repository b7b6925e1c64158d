"""The acoustic model: a topology, and weighted feature streams over its tied states.

A word's score is the weighted sum of its streams' log likelihoods.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from recognizer.features.front_end import FrontEnd
from recognizer.hmm.gaussians import Densities, Gaussians
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.streams import FeatureMap, FeatureStream
from recognizer.hmm.topology import Topology
from recognizer.hmm.tree import TyingTree
from recognizer.hmm.word_chains import WordChains
from recognizer.lexicon.lexicon import Lexicon

_OF_THE_TOPOLOGY = {each.name for each in fields(Topology)}


@dataclass(frozen=True, eq=False)
class AcousticModel:
    """Adapting returns a new model.

    Adapters and training work on one stream at a time, as a model of its own from `by_stream`. So
    the members of the topology and of the first stream are the model's too, also in `replace`.
    """

    topology: Topology
    feature_streams: tuple[FeatureStream, ...]  # the first ranks all words, and finds speech
    name: str = "the model"
    is_bundled: bool = False
    unadapted: "AcousticModel | None" = None  # the model to which a speaker was applied
    whole: "AcousticModel | None" = None  # the model of which this is one stream

    if TYPE_CHECKING:
        lexicon: Lexicon = NotImplemented
        phones: tuple[str, ...] = NotImplemented
        tree: TyingTree = NotImplemented
        self_loops: np.ndarray = NotImplemented
        front_end: FrontEnd = NotImplemented
        decorrelation: np.ndarray = NotImplemented
        gaussians: Gaussians = NotImplemented
        occupancy: np.ndarray = NotImplemented
        calibration: dict[str, list[float]] = NotImplemented
        speaker_space: SpeakerSpace | None = None
        merged_space: SpeakerSpace | None = None
        feature_maps: tuple[FeatureMap, ...] = ()
        other_densities: Densities | None = None
        word_models: tuple[WordChains, ...] = ()
    else:

        def __init__(self, topology: Topology, feature_streams: tuple, **given: Any) -> None:
            own = {each.name: given.pop(each.name, each.default) for each in fields(self)[2:]}
            if shared := {name: given.pop(name) for name in _OF_THE_TOPOLOGY & set(given)}:
                topology = replace(topology, **shared)
            if given:
                feature_streams = (replace(feature_streams[0], **given), *feature_streams[1:])
            vars(self).update(own, topology=topology, feature_streams=feature_streams)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "topology" not in vars(self):  # as while it is unpickled
            raise AttributeError(name)
        is_shared = name in _OF_THE_TOPOLOGY or hasattr(Topology, name)
        return getattr(self.topology if is_shared else self.first_stream, name)

    @property
    def first_stream(self) -> FeatureStream:
        return self.feature_streams[0]

    @property
    def is_first_stream(self) -> bool:
        """False for a later stream of `by_stream`."""
        return (
            not self.whole or self.whole.first_stream.fingerprint == self.first_stream.fingerprint
        )

    @cached_property
    def by_stream(self) -> tuple["AcousticModel", ...]:
        """Each stream as a model of its own."""
        if len(self.feature_streams) == 1:
            return (self,)
        return tuple(
            replace(self, feature_streams=(stream,), whole=self) for stream in self.feature_streams
        )

    @cached_property
    def weights(self) -> dict[FeatureStream, float]:
        """Each stream's share in a score. They add up to 1."""
        total = sum(stream.weight for stream in self.feature_streams)
        return {stream: stream.weight / total for stream in self.feature_streams}

    def scale(self, stream: FeatureStream) -> float:
        """What one of a stream's nats is worth in the first stream's."""
        return stream.calibrated.sharpness / self.first_stream.calibrated.sharpness

    def with_streams(self, streams: Sequence[FeatureStream]) -> "AcousticModel":
        return replace(self, feature_streams=tuple(streams))

    @property
    def fingerprint(self) -> str:
        """Identifies the stored model that this one is, or was adapted from."""
        each = [stream.fingerprint for stream in self.feature_streams]
        return hashlib.sha256(repr(each).encode()).hexdigest()[:16] if each[1:] else each[0]

    @property
    def streams(self) -> np.ndarray:
        """The `cepstral_positions`, under the name by which adapters know them."""
        return self.first_stream.cepstral_positions

    @cached_property
    def narrowband(self) -> "AcousticModel":
        """The exact model of the telephone band alone."""
        narrow = tuple(stream.in_telephone_band() for stream in self.feature_streams)
        return self if narrow == self.feature_streams else self.with_streams(narrow)

    def with_means(self, means: np.ndarray) -> "AcousticModel":
        return replace(self, gaussians=replace(self.gaussians, means=means))

    def scores(self, features: np.ndarray) -> np.ndarray:
        """Every tied state's log likelihood (states, frames) in the first stream."""
        return self.first_stream.score(self.first_stream.observe(features)).values
