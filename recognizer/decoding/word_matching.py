"""Matching a clip with whole-word models, and judging the match by the speaker's own spread."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from recognizer.decoding.masking import Masking
from recognizer.hmm.contexts import SILENCE, run_bounds
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import ALL_FRAMES
from recognizer.hmm.topology import Topology
from recognizer.hmm.word_chains import WordChains
from recognizer.search.compiler import chain_graph
from recognizer.search.prefix_tree import PrefixTree
from recognizer.search.state_graph import StateGraph
from recognizer.search.viterbi import best_path

_BACKGROUND_COST = 0.05  # a frame: other sound beside a word is less likely than the room
# A clip is as likely to be the word as not when it fits about half as well as a new take does.
_EVEN_SHARE, _STEEPNESS = 0.52, 8.0
_MOST_SHORTFALL = 0.36  # but a voice that repeats itself closely is held to that
_RIVAL_STEEPNESS = 25.0  # log odds, for each usual fit by which a word's frames fall behind
_HOPELESS = -100.0  # log odds of a word that has more states than the clip has frames


@dataclass(frozen=True, eq=False)
class WordMatch:
    """One word's best path through a clip."""

    word: int
    path: np.ndarray  # (frames,): each frame's place in the chain, or -1 outside the word
    fit: float  # the worst third of the states' cosines, plus the frames' lead over the background
    usual_fit: float
    share_left: float = 1.0  # of the fit, by the noise around the word; `fit` makes up for it

    @property
    def odds(self) -> float:
        """The log odds that the clip is this word."""
        even = max(_EVEN_SHARE * self.usual_fit, self.usual_fit - _MOST_SHORTFALL)
        return _STEEPNESS * (self.fit - even) / self.usual_fit

    @property
    def frames(self) -> slice:
        (inside,) = (self.path >= 0).nonzero()
        return slice(int(inside[0]), int(inside[-1]) + 1)


class WordMatches:
    """All of a speaker's chains on some hidden layers (frames, n)."""

    def __init__(
        self,
        topology: Topology,
        chains: WordChains,
        hidden: np.ndarray,
        heard: slice = ALL_FRAMES,
        masking: Masking | None = None,
    ) -> None:
        """Only the `heard` frames are searched."""
        self.chains, self._topology, self._masking = chains, topology, masking
        self._frames, self._heard, hidden = len(hidden), heard, hidden[heard]
        self._cosines, room, background = chains.cosines(hidden)
        self._other = np.maximum(room, background)
        outside = np.maximum(room, background - np.float32(_BACKGROUND_COST))
        self._tree = _tree_of(topology, tuple(chains.bounds.tolist()))
        self._scores = Scores(self._tree.states, np.vstack([outside, self._cosines]))

    @classmethod
    def on(cls, model: AcousticModel, chains: WordChains, clip: ObservedClip) -> "WordMatches":
        """Without the clip's silent ends, and allowing for noise around the word."""
        front_end, features = model.front_end, clip.features(model.first_stream)
        hidden, heard = clip.hidden_layers(model.first_stream), front_end.trim_silence(features)
        masking = Masking(front_end.decibels(features), clip.background_db)
        return cls(model.topology, chains, hidden, heard, masking)

    @cached_property
    def totals(self) -> np.ndarray:
        """Each word's Viterbi score (words,)."""
        return self._tree.search(self._scores.values)

    def of_word(self, word: int) -> WordMatch | None:
        """None if the clip is too short for it."""
        first, end = self.chains.bounds[word : word + 2]
        states = self._tree.states[1 + first : 1 + end]
        graph = _graph_of(range(states[0], states[-1] + 1))
        if (found := best_path(graph, self._topology, self._scores)) is None:
            return None
        path = np.maximum(found.frames - states[0], -1)
        (inside,) = (path >= 0).nonzero()
        along, visits = self._cosines[first + path[inside], inside], run_bounds(path[inside])
        # A word that differs in one sound fits most states well, so the worst ones must count.
        by_state = np.sort(np.add.reduceat(along, visits[:-1]) / np.diff(visits))
        fit = by_state[: max(len(states) // 3, 1)].mean() + (along - self._other[inside]).mean()
        whole = np.full(self._frames, -1)
        whole[self._heard] = path
        # Noise costs a word some of its fit, whether it is in the clip or was in the takes.
        share = self._masking.share_left(whole >= 0) if self._masking else 1.0
        fit /= min(share, self.chains.share_left)
        return WordMatch(word, whole, float(fit), float(self.chains.usual_fits[word]), share)

    @cached_property
    def best(self) -> WordMatch | None:
        return self.of_word(int(self.totals.argmax()))

    def odds(self) -> np.ndarray:
        """The log odds (words,) that the clip is each word, and not none of them."""
        if (best := self.best) is None:
            return np.full(len(self.totals), _HOPELESS)
        behind = (self.totals - self.totals.max()) / np.count_nonzero(best.path >= 0)
        return np.maximum(best.odds + _RIVAL_STEEPNESS * behind / best.usual_fit, _HOPELESS)


@lru_cache(maxsize=256)
def _graph_of(states: range) -> StateGraph:
    return chain_graph([SILENCE, *states, SILENCE])


@lru_cache(maxsize=16)
def _tree_of(topology: Topology, bounds: tuple[int, ...]) -> PrefixTree:
    first = topology.first_own_state
    pairs = zip(bounds, bounds[1:], strict=False)
    return PrefixTree.of_runs([list(range(first + a, first + b)) for a, b in pairs], topology)
