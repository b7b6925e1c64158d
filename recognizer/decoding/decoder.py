"""Scoring a clip against a word list."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.decoding.confidence import Calibration, Fit
from recognizer.decoding.phone_loop import PhoneLoop
from recognizer.decoding.prefix_tree import PrefixTree
from recognizer.hmm.contexts import SILENCE, STATES_PER_PHONE
from recognizer.hmm.gaussians import Scorer
from recognizer.hmm.graph import OPTIONAL_SILENCE, Graph
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.search_kernels import viterbi
from recognizer.lexicon.word import Word

# Neighbouring frames repeat each other's evidence, so durations must count more to be heard.
_TRANSITION_WEIGHT = 2.0
_SHORT_CLIP_FRAMES = 24  # a tightly trimmed clip is stretched to this, so that its word fits


@dataclass(frozen=True, eq=False)
class Search:
    observations: np.ndarray  # (frames, dimensions)
    state_scores: np.ndarray  # (states in use, frames)
    run_scores: np.ndarray  # (pronunciations,)
    scores: np.ndarray  # (words,): the log likelihood of each word's best path


@dataclass(frozen=True, eq=False)
class Decoded:
    scores: np.ndarray  # (words,)
    confidences: np.ndarray  # (words,); what they lack of 1 is "none of these"
    path: np.ndarray  # (frames,): the best word's tied states


class Decoder:
    """An exact Viterbi search: nothing is pruned. No clip's result depends on another's."""

    def __init__(self, model: AcousticModel, words: Sequence[Word]) -> None:
        self.model = model
        contexts = [model.contexts(phones) for word in words for phones in word.pronunciations]
        states = model.tree.states(np.concatenate(contexts)).ravel().tolist()
        ends = (STATES_PER_PHONE * np.cumsum([len(each) for each in contexts])).tolist()
        self._runs = [states[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        self._first_runs = np.cumsum([0] + [len(word.pronunciations) for word in words])
        self._transitions = _TRANSITION_WEIGHT * model.log_transitions
        self._tree = PrefixTree.of_runs(self._runs, self._transitions)
        self._least_frames = max(_SHORT_CLIP_FRAMES, min(map(len, self._runs)))
        self._scorers: dict[int, Scorer] = {}
        self._trellises: dict[int, tuple[np.ndarray, tuple[np.ndarray, ...]]] = {}

    @cached_property
    def loop(self) -> PhoneLoop:
        return PhoneLoop(self.model)

    def search(self, features: np.ndarray, narrowband: bool) -> Search:
        """Score every word on features (frames, dimensions)."""
        if len(features) < self._least_frames:
            features = features[np.arange(self._least_frames) * len(features) // self._least_frames]
        observations = self.model.observe(features, narrowband)
        size = observations.shape[1]
        if size not in self._scorers:
            self._scorers[size] = self.model.densities.scorer(self._tree.states, size)
        state_scores = self._scorers[size](observations)
        silence = state_scores[SILENCE] + self._transitions[0, SILENCE]
        run_scores = self._tree.search(state_scores, silence)
        scores = np.maximum.reduceat(run_scores, self._first_runs[:-1])
        return Search(observations, state_scores, run_scores, scores)

    def path(self, search: Search, word: int) -> np.ndarray:
        """The tied states (frames,) on the best path of a word that fits in the clip."""
        first, end = self._first_runs[word : word + 2]
        states, trellis = self._trellis_of(int(first + search.run_scores[first:end].argmax()))
        return states[viterbi(search.state_scores, *trellis)[1]]

    def _trellis_of(self, run: int) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        """One pronunciation's states (nodes,), and Viterbi's arguments for it."""
        if run not in self._trellises:
            graph = Graph.of_slots([OPTIONAL_SILENCE, [self._runs[run]], OPTIONAL_SILENCE])
            stay, leave = self._transitions[:, graph.states].copy()
            leave[graph.states == SILENCE] = self._transitions[0, SILENCE]  # as in the prefix tree
            rows = np.searchsorted(self._tree.states, graph.states)
            trellis = (rows, stay, leave, graph.arcs, graph.entries, graph.exits)
            self._trellises[run] = graph.states, trellis
        return self._trellises[run]

    def decode(self, features: np.ndarray, narrowband: bool) -> Decoded:
        search = self.search(features, narrowband)
        path = self.path(search, int(search.scores.argmax()))
        fit = Fit.of(self.loop, search.observations, path)
        statics = features[:, : self.model.front_end.settings.cepstra]
        confidences = Calibration.of(self.model).confidences(search.scores, fit, statics)
        return Decoded(search.scores, confidences, path)
