"""The likeliest sentence, and for each of its words the likeliest that means something else.

A rival is found by searching again with that word barred from its place. The bar is widened for as
long as it only brings another wording of the same meaning.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from recognizer.hmm.scores import Scores
from recognizer.hmm.topology import Topology
from recognizer.lexicon.spelling import label
from recognizer.search.state_graph import StateGraph
from recognizer.search.viterbi import Bar, Path, SearchSettings, Viterbi, best_path
from recognizer.sentences.meaning import Meaning

_MOST_WIDENINGS = 3
# These are in frames.
_SLACK = 12  # the same word may end so much later on another path
_REACH = 40  # further from the barred word, a rival must sound the same, which saves most work


@dataclass(frozen=True, eq=False)
class Sentence:
    path: Path
    meaning: Meaning

    @property
    def places(self) -> list[int]:
        """Where each word or phrase of the path begins among the meaning's words, and all end."""
        return list(accumulate((len(text.split()) for text in self.path.texts), initial=0))


class SentenceSearch:
    """`meaning_of` gives None for a text that the graph can say and the templates cannot."""

    def __init__(
        self,
        graph: StateGraph,
        topology: Topology,
        settings: SearchSettings,
        meaning_of: Callable[[str], Meaning | None],
    ) -> None:
        self._graph, self._topology, self._settings = graph, topology, settings
        self._meaning_of, self._states = meaning_of, np.unique(graph.states)
        self._arcs: dict[str, list[int]] = defaultdict(list)  # by the label of their word
        for number, arc in enumerate(graph.words.arcs):
            if arc.word:
                self._arcs[label(arc.word.text)].append(number)

    def __call__(self, scores: Scores) -> list[Sentence]:
        """Best first, one for each meaning. None at all, if no sentence fits in the clip."""
        if len(self._states) < len(scores.states) / 2:  # or a copy would cost more than it saves
            scores = Scores(self._states, scores.values[scores.rows[self._states]])
        if (path := best_path(self._graph, self._topology, scores, self._settings)) is None:
            return []
        meaning = self._meaning_of(" ".join(path.texts))
        found = [Sentence(path, meaning)] if meaning else _distinct(self._rivals(scores, path))
        if found:
            found = _distinct([*found, *self._rivals(scores, found[0].path, found[0].meaning)])
        return found

    def _rivals(self, scores: Scores, path: Path, own: Meaning | None = None) -> Iterator[Sentence]:
        # A rival that counts is near the best path, so it needs fewer tokens to be found.
        settings = replace(self._settings, most_tokens=self._settings.most_tokens // 4)
        search = Viterbi(self._graph, self._topology, settings, trace_states=True)
        near = Scores(scores.states, np.empty_like(scores.values))
        cells = scores.rows[path.frames], np.arange(near.values.shape[1])
        for text, (start, end) in zip(path.texts, path.spans, strict=True):
            is_near = slice(max(start - _REACH, 0), end + _REACH)
            near.values.fill(-np.inf)
            near.values[cells], near.values[:, is_near] = (
                scores.values[cells],
                scores.values[:, is_near],
            )
            barred, place = {label(text)}, range(start, end + _SLACK)
            for _ in range(_MOST_WIDENINGS):
                bar = Bar([arc for each in barred for arc in self._arcs[each]], place)
                if (other := search.best_path(near, bar)) is None:
                    break
                meaning = self._meaning_of(" ".join(other.texts))
                if meaning and not (own and own.agrees_with(meaning)):
                    yield Sentence(other, meaning)
                    break
                ends = zip(other.texts, other.ends, strict=True)
                if (instead := {label(word) for word, at in ends if at - 1 in place}) <= barred:
                    break
                barred |= instead


def _distinct(sentences: Iterable[Sentence]) -> list[Sentence]:
    kept: list[Sentence] = []
    for sentence in sorted(sentences, key=lambda each: -each.path.score):
        if not any(sentence.meaning.agrees_with(each.meaning) for each in kept):
            kept.append(sentence)
    return kept
