"""What may be said, as a graph of words. A word list is the simplest such graph."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from recognizer.lexicon.word import Word

START, END = 0, 1  # every sentence leads from the one node to the other


@dataclass(frozen=True, eq=False)
class Arc:
    source: int
    target: int
    word: Word | None = None  # a word or a phrase; an arc without one is passed in no time
    tag: Any = None  # means nothing to the search, and comes back with its result


Route = tuple[Arc, ...]


@dataclass(frozen=True, eq=False)
class WordGraph:
    """Nodes are any integers. A speaker may pause between any two words."""

    arcs: tuple[Arc, ...]
    shortest_pause: int = 1  # frames
    has_asides: bool = False  # whether other speech may stand in a pause, and before the first word

    @classmethod
    def of_words(cls, words: Iterable[Word]) -> "WordGraph":
        """Any one of the words, tagged with its place in the list."""
        return cls(tuple(Arc(START, END, word, number) for number, word in enumerate(words)))

    @classmethod
    def of_transcript(cls, words: Sequence[Word], shortest_pause: int = 1) -> "WordGraph":
        """The words in turn. Each arc has one pronunciation, so a path shows which was said."""
        nodes = [START, *range(END + 1, END + len(words)), END]
        arcs = (
            Arc(source, target, Word(word.text, (phones,)))
            for word, source, target in zip(words, nodes, nodes[1:], strict=False)
            for phones in word.pronunciations
        )
        return cls(tuple(arcs), shortest_pause)

    @cached_property
    def surprise(self) -> np.ndarray:
        """Each arc's negative log probability (arcs,), among those that join the same two nodes.

        Other arcs do not count, or "fifty" would lose to "fifteen" because more may follow it.
        """
        choices = Counter((arc.source, arc.target) for arc in self.arcs)
        return np.log([choices[arc.source, arc.target] for arc in self.arcs], dtype=np.float32)

    def reachable(self, node: int) -> dict[int, Route]:
        """The nodes that lie no word away from this one, each with the shortest way there."""
        ways: dict[int, Route] = {node: ()}
        queue = [node]
        for here in queue:
            for arc in self._wordless.get(here, ()):
                if arc.target not in ways:
                    ways[arc.target] = (*ways[here], arc)
                    queue.append(arc.target)
        return ways

    def route(self, spoken: Sequence[Arc]) -> Route:
        """A sentence's arcs from START to END, given those of them that have words."""
        route: list[Arc] = []
        node = START
        for arc in spoken:
            route += [*self.reachable(node)[arc.source], arc]
            node = arc.target
        return (*route, *self.reachable(node)[END])

    @cached_property
    def _wordless(self) -> dict[int, list[Arc]]:
        leaving = defaultdict(list)
        for arc in self.arcs:
            if arc.word is None:
                leaving[arc.source].append(arc)
        return leaving
