"""Adaptations that reach into the network: word models on its layers, and a map of its input."""

from dataclasses import dataclass, replace

import numpy as np

from recognizer.adaptation.adapter import Adaptation
from recognizer.adaptation.enrollment import SpokenWord
from recognizer.decoding.word_matching import WordMatch, WordMatches
from recognizer.errors import ConfigError
from recognizer.features.network import NETWORK_FILTERS, NetworkFrontEnd
from recognizer.files.settings import require
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.word_chains import WordChains


@dataclass(frozen=True, eq=False)
class WordModels(WordChains, Adaptation):
    """Words with states of their own. Only those of a model's first stream are used."""

    def apply(self, model: AcousticModel) -> AcousticModel:
        return replace(model, word_models=(*model.word_models, self))

    def match(self, model: AcousticModel, clip: SpokenWord, word: int) -> WordMatch | None:
        """A word's `fit`, `path` and the `share_left` by noise. None for too short a clip."""
        return WordMatches.on(model, self, clip.observed).of_word(word)

    @property
    def parameter_count(self) -> int:
        return self.states.size + self.room.size + self.nuisance.size


@dataclass(frozen=True, eq=False)
class InputTransform(Adaptation):
    """Each frame x of the network's log-mel input becomes matrix @ [x, 1]."""

    matrix: np.ndarray  # (80, 81)
    free_parameters: int

    def __post_init__(self) -> None:
        shape = NETWORK_FILTERS, NETWORK_FILTERS + 1
        require(self.matrix.shape == shape, f"an input transform must be of shape {shape}")

    def apply(self, model: AcousticModel) -> AcousticModel:
        if not isinstance(front_end := model.front_end, NetworkFrontEnd):
            raise ConfigError(f"{model.name}: this stream has no network whose input could change")
        matrices = (*front_end.input_transforms, self.matrix.astype(np.float32))
        return replace(model, front_end=replace(front_end, input_transforms=matrices))

    @property
    def parameter_count(self) -> int:
        return self.free_parameters
