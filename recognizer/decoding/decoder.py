"""Ranking the words of a list on a clip."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from recognizer.decoding.clip_scorer import ClipScorer
from recognizer.decoding.hypothesis import Hypothesis
from recognizer.errors import StoredFileError
from recognizer.hmm.model import AcousticModel
from recognizer.hmm.observed_clip import ObservedClip
from recognizer.hmm.scores import Scores
from recognizer.hmm.streams import FeatureStream
from recognizer.lexicon.word import Word
from recognizer.search.prefix_tree import PrefixTree
from recognizer.search.spelling import state_runs

_FEW_WORDS = 12  # so few cost less to score in full than to choose among
_LEAST_FINALISTS = 5  # a fixed number, even ten, loses a point on long lists; hence the beam
# These are log odds under the best word.
_ROUGH_BEAM = 8.0  # wide, as one Gaussian is unlike a mixture
_DOUBT = 14.0  # times the other streams' weight: they seldom rescue a word from further behind


class Decoder:
    """A search in passes, each on fewer words with better scores. The others keep estimates.

    Rough scores rank all the words, and the first stream scores the finalists. If it leaves more
    than one in the running, the other streams score those, each on a path of its own: streams
    disagree on where phones begin. If `exhaustive`, no word is passed over.
    """

    def __init__(
        self, model: AcousticModel, words: Sequence[Word], *, exhaustive: bool = False
    ) -> None:
        self.model, self.words = model, words
        self._doubt = math.inf if exhaustive else _DOUBT * (1 - model.weights[model.first_stream])
        # The rough scores are the Gaussians', so they cannot speak for other densities.
        self._is_rough = not (exhaustive or len(words) <= _FEW_WORDS or model.other_densities)
        ways = state_runs(model.topology, words)
        self._runs = [run for word in ways for run in word]
        self._first_runs = np.cumsum([0, *map(len, ways)])
        self.tree = PrefixTree.of_runs(self._runs, model.topology)
        self._least_frames = min(map(len, self._runs))
        self._scorer = cache(partial(model.first_stream.densities.scorer, self.tree.states))
        self._branch = cache(lambda run: PrefixTree.of_runs([self._runs[run]], model.topology))

    def decode(self, clip: ObservedClip) -> Hypothesis:
        scorer = ClipScorer(self.model, clip, least_frames=self._least_frames, trim=True)
        first, observations = scorer.stream, scorer.observations
        if self._is_rough:
            totals = self.word_scores(scorer.rough.of_states(self.tree.states))
            is_finalist = self._is_within(_ROUGH_BEAM, totals, len(observations))
            # Homophones tie, and stay together.
            is_finalist |= totals >= np.partition(totals, -_LEAST_FINALISTS)[-_LEAST_FINALISTS]
            scores, runs = self._search_among(is_finalist, first, observations)
            totals = _with_estimates(self._by_word(runs), totals)
        else:
            scores = Scores(self.tree.states, self._scorer(observations.shape[1])(observations))
            runs = self.tree.search(scores.values)
            totals = self._by_word(runs)
        if self.model.feature_streams[1:]:
            totals = self._with_other_streams(scorer, self._by_word(runs), totals)
        return Hypothesis(self.words, totals, scorer, partial(self._path, scores, runs))

    def word_scores(self, scores: np.ndarray) -> np.ndarray:
        """(words,), from the scores (rows, frames) of the tree's states."""
        return self._by_word(self.tree.search(scores))

    def states_of(self, word: int) -> list[int]:
        """The tied states of a word's first pronunciation."""
        return self._runs[self._first_runs[word]]

    def _with_other_streams(
        self, scorer: ClipScorer, exact: np.ndarray, totals: np.ndarray
    ) -> np.ndarray:
        """The weighted sum (words,), from the first stream's scores without and with estimates."""
        is_finalist = self._is_within(self._doubt, exact, len(scorer.observations))
        if np.count_nonzero(is_finalist) < 2:
            return totals
        weights, combined = self.model.weights, self.model.weights[scorer.stream] * exact
        for stream in self.model.feature_streams[1:]:
            observations = scorer.clip.observations(stream, scorer.frames)
            own = self._by_word(self._search_among(is_finalist, stream, observations)[1])
            combined += weights[stream] * self.model.scale(stream) * own
        # The streams err apart, so their mean is surer than either: its noise is this much less.
        noise, best = math.hypot(*weights.values()), combined.max()
        return _with_estimates(best + (combined - best) / noise, totals)

    def _is_within(self, beam: float, totals: np.ndarray, frames: int) -> np.ndarray:
        return self.model.first_stream.calibrated.log_odds(totals, frames) > -beam

    def _search_among(
        self, is_finalist: np.ndarray, stream: FeatureStream, observations: np.ndarray
    ) -> tuple[Scores, np.ndarray]:
        """The finalists' state scores, and the scores of all runs (runs,): -inf for the others."""
        (chosen,) = is_finalist.repeat(np.diff(self._first_runs)).nonzero()
        tree = self.tree.part(chosen)
        scores, runs = stream.score(observations, tree.states), np.full(len(self._runs), -np.inf)
        runs[chosen] = tree.search(scores.values)
        return scores, runs

    def _by_word(self, run_scores: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(run_scores, self._first_runs[:-1])

    def _path(self, scores: Scores, runs: np.ndarray, word: int) -> np.ndarray:
        """Of a finalist that fits in the clip."""
        first, end = self._first_runs[word : word + 2]
        branch = self._branch(int(first + runs[first:end].argmax()))
        path = branch.align(scores.values.take(scores.states.searchsorted(branch.states), axis=0))
        if path is None:
            raise StoredFileError(f"{self.model.name}: gives scores that are not finite")
        return path


def _with_estimates(exact: np.ndarray, estimates: np.ndarray) -> np.ndarray:
    """A word without an exact score (words,) keeps its estimate, moved under all those with one."""
    known = exact[is_exact := exact > -np.inf]
    if not len(known):  # the model gives scores that are not finite
        return exact
    shifted = estimates + (known - estimates[is_exact]).sum() / len(known)
    return np.where(is_exact, exact, np.minimum(shifted, np.nextafter(known.min(), -np.inf)))
