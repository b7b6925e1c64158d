"""A speaker's recordings and their words, aligned and counted on request."""

from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from recognizer.audio.clip import Audio
from recognizer.errors import TooLittleSpeechError
from recognizer.hmm.alignment import Alignment, align, word_graph
from recognizer.hmm.contexts import SILENCE
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.statistics import Statistics
from recognizer.lexicon.word import Word


@dataclass(frozen=True, eq=False)
class SpokenWord:
    word: Word
    features: np.ndarray  # (frames, dimensions), from the front end
    narrowband: bool = False
    name: str = "a recording"  # what messages call it

    @classmethod
    def of_audio(cls, model: AcousticModel, audio: Audio, word: Word, name: str) -> "SpokenWord":
        return cls(word, *model.front_end.analyse(audio), name)

    @cached_property
    def _alignments(self) -> WeakKeyDictionary[AcousticModel, Alignment | None]:
        return WeakKeyDictionary()

    def alignment(self, model: AcousticModel) -> Alignment | None:
        """None if the clip is too short for its word. Computed once for each model."""
        if model not in self._alignments:
            graph = word_graph(model, self.word.pronunciations)
            self._alignments[model] = align(model, model.observe(self.features), graph)
        return self._alignments[model]

    def __reduce__(self) -> tuple:
        return SpokenWord, (self.word, self.features, self.narrowband, self.name)


@dataclass(frozen=True, eq=False)
class Enrollment:
    clips: tuple[SpokenWord, ...] = field(repr=False)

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
