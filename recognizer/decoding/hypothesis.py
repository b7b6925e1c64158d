"""What a search gives: the likeliest words, their rivals, and the path of the best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.decoding.clip_scorer import ClipScorer
from recognizer.lexicon.word import Word


@dataclass(frozen=True, eq=False)
class Hypothesis:
    candidates: Sequence[Word]  # words, phrases or whole sentences
    scores: np.ndarray  # (candidates,): the log likelihood of each one's best path
    scorer: ClipScorer
    path_of: Callable[[int], np.ndarray]  # a candidate's tied states, on the scorer's frames
    # Where whole-word models have a say: the log odds that the clip is a candidate at all,
    odds: float | None = None
    # and where each of the best candidate's taught words begins and ends, as shares of the clip.
    own_spans: tuple[tuple[float, ...], ...] = ()
    coverage: float = 1.0  # the candidates' share of all that may be said, by probability

    @cached_property
    def best(self) -> int:
        return int(self.scores.argmax())

    def leaders(self, count: int) -> list[int]:
        """The best candidates in order. Those that tie keep the list's order."""
        losses, place = -self.scores, min(count, len(self.scores)) - 1
        (near,) = (losses <= np.partition(losses, place)[place]).nonzero()
        return sorted(near.tolist(), key=losses.item)[:count]

    @property
    def word(self) -> Word:
        return self.candidates[self.best]

    @property
    def log_odds(self) -> np.ndarray:
        """Of each candidate (candidates,) against the best."""
        return self.scorer.stream.calibrated.log_odds(self.scores, len(self.scorer.observations))

    @cached_property
    def path(self) -> np.ndarray:
        """Found only on request, since ranking the candidates does not need it."""
        return self.path_of(self.best)

    @property
    def clip_path(self) -> np.ndarray:
        """The same on all the clip's frames, with silence where its ends were trimmed."""
        before, after = self.scorer.padding
        return np.concatenate([np.zeros(before, int), self.path, np.zeros(after, int)])
