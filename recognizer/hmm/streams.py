"""Feature streams: each is one way from audio to the log likelihoods of the tied states.

*Features* come from the front end. *Extracted* features have been through the stream's correction
or network. *Observations* are what the densities score: the extracted features after the square
`decorrelation` and a speaker's `feature_maps`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from recognizer.features.correction import Correction
from recognizer.features.front_end import FrontEnd
from recognizer.features.network import Network, NetworkFrontEnd
from recognizer.hmm.calibration import Calibration
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.gaussians import Densities, Gaussians, Scorer
from recognizer.hmm.rough_scores import RoughScorer
from recognizer.hmm.scores import Scores
from recognizer.hmm.speaker_space import SpeakerSpace
from recognizer.hmm.word_chains import WordChains

# From observations (frames, dimensions) to observations of the same shape.
FeatureMap = Callable[[np.ndarray], np.ndarray]
ALL_FRAMES = slice(None)


@dataclass(frozen=True, eq=False, kw_only=True)
class FeatureStream(ABC):
    kind: ClassVar[str]  # its name in configs
    knows_noises: ClassVar[bool] = False  # whether its silence model has learnt everyday sounds
    extracts_parts: ClassVar[bool] = False  # whether fewer frames cost `extract` less

    front_end: FrontEnd
    decorrelation: np.ndarray  # (dimensions, dimensions); no narrowband row reads the upper band
    gaussians: Gaussians
    occupancy: np.ndarray  # (states,): frames of training speech in each state
    weight: float = 1.0  # its share in a word's score, once the streams are on one scale
    calibration: Mapping[str, list[float]] = field(default_factory=dict)
    speaker_space: SpeakerSpace | None = None
    merged_space: SpeakerSpace | None = None
    fingerprint: str = ""  # identifies the stored stream that this one is, or was adapted from
    stored_in: str = ""  # the bundled model that holds its arrays, if its own file does not
    feature_maps: tuple[FeatureMap, ...] = ()
    other_densities: Densities | None = None  # scored in place of the Gaussians
    word_models: tuple[WordChains, ...] = ()  # a speaker's, or those of a household's members

    @abstractmethod
    def extract(
        self, features: np.ndarray, narrowband: bool = False, frames: slice = ALL_FRAMES
    ) -> np.ndarray:
        """The costly step. Training and `ObservedClip` keep its result."""

    @abstractmethod
    def extract_with_layers(
        self, features: np.ndarray, narrowband: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The same and the `hidden_layers`, for little more work."""

    def hidden_layers(self, features: np.ndarray) -> np.ndarray:
        """What whole-word models score (frames, n)."""
        return self.extract_with_layers(features)[1]

    @property
    @abstractmethod
    def extractor(self) -> Hashable:
        """Equal for streams whose `extract` gives the same."""

    def transform(self, extracted: np.ndarray, narrowband: bool) -> np.ndarray:
        """Observations (frames, n). Narrowband ones lack the upper band."""
        observations = self.decorrelated(extracted)
        for feature_map in self.feature_maps:
            observations = feature_map(observations)
        size = self.narrow_dimensions if narrowband else self.dimensions
        return observations[:, :size].astype(np.float32, copy=False)

    def observe(self, features: np.ndarray, narrowband: bool = False) -> np.ndarray:
        return self.transform(self.extract(features, narrowband), narrowband)

    def decorrelated(self, extracted: np.ndarray) -> np.ndarray:
        return extracted[:, : self.dimensions].astype(np.float32) @ self.decorrelation.T

    def score(self, observations: np.ndarray, states: np.ndarray | None = None) -> Scores:
        """The log likelihoods of these sorted tied states, or of all."""
        size = observations.shape[1]
        if states is not None:
            return Scores(states, self.densities.scorer(states, size)(observations))
        states = np.arange(self.gaussians.state_count)
        if size not in self._scorers:
            self._scorers[size] = self.densities.scorer(states, size)
        return Scores(states, self._scorers[size](observations))

    @cached_property
    def _scorers(self) -> dict[int, Scorer]:
        return {}

    @cached_property
    def calibrated(self) -> Calibration:
        return Calibration.of(self.calibration)

    @cached_property
    def rough_scorer(self) -> RoughScorer:
        return RoughScorer(self.search_gaussians)

    @property
    def densities(self) -> Densities:
        """What recognition scores."""
        return self.other_densities or self.search_gaussians

    @property
    def search_gaussians(self) -> Gaussians:
        return self.gaussians

    def re_estimated(self, gaussians: Gaussians) -> Self:
        """After an iteration of training."""
        return replace(self, gaussians=gaussians)

    def without_state_tables(self) -> Self:
        """For a stage of training that changes the states, or the space in which they lie."""
        return replace(self, speaker_space=None, merged_space=None)

    def in_telephone_band(self) -> Self:
        """The exact stream of that band alone."""
        size = self.narrow_dimensions
        if size == self.dimensions:
            return self
        gaussians, decorrelation = self.gaussians.leading(size), self.decorrelation[:size, :size]
        return replace(self, gaussians=gaussians, decorrelation=decorrelation)

    @property
    def dimensions(self) -> int:
        return self.gaussians.dimensions

    @property
    def narrow_dimensions(self) -> int:
        """How many of the leading dimensions telephone audio has too."""
        front_end = self.front_end
        return front_end.narrow_dimensions if front_end.settings.upper_cepstra else self.dimensions

    @property
    def cepstral_positions(self) -> np.ndarray:
        """Where the statics, deltas and accelerations stand among the features (3, cepstra)."""
        return self.front_end.streams[:, : self.dimensions // 3]

    @property
    def network_dimensions(self) -> np.ndarray:
        """Where any network's outputs stand (outputs,): after the cepstra."""
        return np.arange(self.cepstral_positions.size, self.dimensions)

    @cached_property
    def is_speech(self) -> np.ndarray:
        """Which Gaussians do not belong to silence (gaussians,)."""
        return self.gaussians.states != SILENCE

    @cached_property
    def speech_shares(self) -> np.ndarray:
        """Each Gaussian's share of the training speech (gaussians,); silence has none."""
        gaussians = self.gaussians
        frames = self.is_speech * gaussians.weights * (self.occupancy + 1)[gaussians.states]
        return (frames / frames.sum()).astype(np.float32)

    @cached_property
    def typical_deviations(self) -> np.ndarray:
        """A typical speech Gaussian's standard deviation in each dimension (dimensions,)."""
        return np.sqrt(self.gaussians.variances[self.is_speech].mean(axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class CepstralStream(FeatureStream):
    """Gaussian mixtures on cepstra, which a learnt correction may move first."""

    kind, extracts_parts = "cepstra", True
    correction: Correction | None = None

    def extract(
        self, features: np.ndarray, narrowband: bool = False, frames: slice = ALL_FRAMES
    ) -> np.ndarray:
        if self.correction is None:
            return features[frames]
        narrowband = narrowband or self.dimensions < self.front_end.dimensions
        unheard = self.front_end.upper_band if narrowband else slice(0)
        return self.correction(features, unheard, frames)

    def extract_with_layers(
        self, features: np.ndarray, narrowband: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """With no network, the telephone band's cepstra of three frames stand in for layers."""
        extracted = self.extract(features, narrowband)
        around = np.arange(len(features))[:, None] + np.array([-3, 0, 3])
        cepstra = extracted[:, : self.narrow_dimensions].take(around, axis=0, mode="clip")
        return extracted, cepstra.reshape(len(features), -1).astype(np.float32)

    @property
    def extractor(self) -> Hashable:
        return self.correction, self.dimensions


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkStream(FeatureStream):
    """A tandem stream: Gaussians on the telephone band's cepstra and a network's outputs.

    The network was trained toward a centre for each state. In doubt its outputs fall short, so a
    state's mean lies nearer to its rivals than its centre does. Centres tell words apart better;
    but alignment and adaptation need the means, or they would take that doubt for the voice.
    """

    kind, knows_noises = "network", True
    front_end: NetworkFrontEnd
    network: Network
    centre_offsets: np.ndarray | None = None  # (states, dimensions): from each mean to its centre

    def extract(
        self, features: np.ndarray, narrowband: bool = False, frames: slice = ALL_FRAMES
    ) -> np.ndarray:
        return self.network(features)[frames]  # it has learnt what a missing band sounds like

    def extract_with_layers(
        self, features: np.ndarray, narrowband: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        return self.network.with_hidden_layers(features)

    @property
    def extractor(self) -> Hashable:
        return self.network

    @cached_property
    def search_gaussians(self) -> Gaussians:
        gaussians = self.gaussians
        if self.centre_offsets is None:
            return gaussians
        return replace(gaussians, means=gaussians.means + self.centre_offsets[gaussians.states])

    def re_estimated(self, gaussians: Gaussians) -> Self:
        """The offsets take up any move of the means, so that the centres stay where they are."""
        offsets, old, new = self.centre_offsets, self.gaussians.collapsed(), gaussians.collapsed()
        if offsets is not None:
            offsets, outputs = offsets.copy(), np.s_[SILENCE + 1 :, self.network_dimensions]
            offsets[outputs] += (old.means - new.means)[outputs]
        return replace(self, gaussians=gaussians, centre_offsets=offsets)

    def without_state_tables(self) -> Self:
        return replace(super().without_state_tables(), centre_offsets=None)


STREAM_KINDS = (NetworkStream.kind, CepstralStream.kind)
