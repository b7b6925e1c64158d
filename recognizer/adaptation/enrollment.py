"""A speaker's recordings and their words, aligned and counted on request."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.decoding.confidence import confidences
from recognizer.decoding.decoder import Decoder
from recognizer.errors import TooLittleSpeechError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.statistics import Alignment, Statistics
from recognizer.hmm.topology import Topology
from recognizer.lexicon.spelling import label
from recognizer.lexicon.word import Word
from recognizer.search.compiler import compile_graph
from recognizer.search.forward_backward import align
from recognizer.search.state_graph import StateGraph
from recognizer.search.word_graph import WordGraph

_MARKS = ("is_learnt", "is_speech", "pseudo_labelled")


@dataclass(frozen=True, eq=False)
class SpokenWord:
    """One recording of one word, with one stream's features."""

    word: Word
    features: np.ndarray  # (frames, features), before any adaptation
    narrowband: bool = False
    name: str = "a recording"  # what messages call it
    audio: Audio | None = None  # only features that were drawn from a model have none
    front_end: FrontEnd | None = None  # which made the features from the audio
    is_learnt: bool = False  # its word's pronunciations were taken from the recordings
    is_speech: bool = True  # else it is a sound, such as a click, which phones cannot hold
    pseudo_labelled: bool = False

    @classmethod
    def of_audio(
        cls, model: AcousticModel, audio: Audio, word: Word, name: str = "a recording"
    ) -> "SpokenWord":
        return cls.of_clip(model, ObservedClip(audio), word, name)

    @classmethod
    def of_clip(
        cls,
        model: AcousticModel,
        clip: ObservedClip,
        word: Word,
        name: str = "a recording",
        **marks: bool,
    ) -> "SpokenWord":
        features, narrowband = clip.analysis(model.front_end)
        spoken = cls(word, features, narrowband, name, clip.audio, model.front_end, **marks)
        vars(spoken)["observed"] = clip
        return spoken

    @cached_property
    def observed(self) -> ObservedClip:
        return ObservedClip(self.audio, {self.front_end: (self.features, self.narrowband)})

    def heard_by(self, model: AcousticModel) -> "SpokenWord":
        """With the features of this model's stream."""
        if self.front_end in (None, model.front_end):
            return self
        if model.front_end not in self._others:
            marks = {mark: getattr(self, mark) for mark in _MARKS}
            other = self.of_clip(model, self.observed, self.word, self.name, **marks)
            self._others[model.front_end] = other
        return self._others[model.front_end]

    def hidden_layers(self, model: AcousticModel) -> np.ndarray:
        """(frames, n): the network's input and layers, or without a network the cepstra."""
        return self.observed.hidden_layers(model.first_stream)

    def confidence(self, model: AcousticModel) -> float:
        """The phone models' confidence that the clip says its word."""
        return float(confidences(Decoder(model, [self.word]).decode(self.observed))[0])

    def alignment(self, model: AcousticModel) -> Alignment | None:
        """None if the clip is too short for its word. Computed once for each model."""
        if model not in self._alignments:
            observations = self.observed.observations(model.first_stream)
            found = align(model, observations, _graph_of(model.topology, self.word))
            if found and observations.shape[1] < model.dimensions:
                found = _with_upper_band(found, model)
            self._alignments[model] = found
        return self._alignments[model]

    @cached_property
    def _others(self) -> dict[FrontEnd, "SpokenWord"]:
        return {}

    @cached_property
    def _alignments(self) -> WeakKeyDictionary[AcousticModel, Alignment | None]:
        return WeakKeyDictionary()

    def __reduce__(self) -> tuple:
        return SpokenWord, tuple(getattr(self, each.name) for each in fields(self))


@lru_cache(maxsize=1024)
def _graph_of(topology: Topology, word: Word) -> StateGraph:
    return compile_graph(topology, WordGraph.of_words([word]))


def _with_upper_band(alignment: Alignment, model: AcousticModel) -> Alignment:
    """A telephone clip among wideband ones lacks a band, which is not the same as a silent band.

    It is drawn from the Gaussian that best explains the rest of each frame. So the clip agrees
    with the model there, in mean and in spread, and no adapter needs a case for it.
    """
    posteriors, size = alignment.posteriors(model.narrowband), alignment.observations.shape[1]
    order = np.lexsort((-posteriors.weights, posteriors.frames))
    best = posteriors.gaussians[order[np.unique(posteriors.frames[order], return_index=True)[1]]]
    means, variances = model.gaussians.means[best, size:], model.gaussians.variances[best, size:]
    drawn = np.random.default_rng(best).normal(means, np.sqrt(variances))
    return replace(
        alignment, observations=np.hstack([alignment.observations, drawn], dtype=np.float32)
    )


@dataclass(frozen=True, eq=False)
class Enrollment:
    """If most clips are telephone audio, a model that can be is cut down to that band."""

    clips: tuple[SpokenWord, ...] = field(repr=False)
    before_chain: AcousticModel | None = field(default=None, repr=False)
    sounds: tuple[SpokenWord, ...] = field(default=(), repr=False)  # for word models alone

    def by_word(self) -> dict[str, list[SpokenWord]]:
        """The clips and sounds that the user labelled, and whose audio is known."""
        words: dict[str, list[SpokenWord]] = {}
        for clip in (*self.clips, *self.sounds):
            if clip.audio and not clip.pseudo_labelled:
                words.setdefault(label(clip.word.text), []).append(clip)
        return words

    def unadapted(self, model: AcousticModel) -> AcousticModel:
        """An adapter's model, without what earlier stages have learnt of this speaker."""
        return self.before_chain or model

    def heard_by(self, model: AcousticModel) -> "Enrollment":
        clips, sounds = (
            tuple(c.heard_by(model) for c in each) for each in (self.clips, self.sounds)
        )
        return Enrollment(clips, sounds=sounds)

    @property
    def narrowband(self) -> bool:
        """Whether to adapt the telephone band alone."""
        return 2 * sum(clip.narrowband for clip in self.clips) > len(self.clips)

    def starting_model(self, model: AcousticModel) -> AcousticModel:
        """The model to hand to an adapter."""
        return model.narrowband if self.narrowband else model

    def alignments(self, model: AcousticModel) -> list[Alignment]:
        """One for each clip that is long enough for its word."""
        alignments = [found for clip in self.clips if (found := clip.alignment(model))]
        if not alignments:
            raise TooLittleSpeechError("no enrollment recording is long enough for its word")
        return alignments

    def statistics(self, model: AcousticModel) -> Statistics:
        """Each Gaussian's frames, and the sums of their observations and squares."""
        statistics = Statistics.zeros(model.gaussians)
        for alignment in self.alignments(model):
            alignment.add_to(statistics, model)
        return statistics

    def speech_frames(self, model: AcousticModel) -> int:
        return sum(int((found.path != SILENCE).sum()) for found in self.alignments(model))

    def log_likelihood(self, model: AcousticModel) -> float:
        """Of the clips with their words, in nats a frame."""
        alignments = self.alignments(model)
        total = sum(alignment.log_likelihood for alignment in alignments)
        # A linear feature map stretches the space in which the densities are measured.
        stretch = sum(getattr(each, "log_determinant", 0.0) for each in model.feature_maps)
        return total / sum(len(alignment.occupancy) for alignment in alignments) + stretch
