"""The one graph format: word lists, grammars, transcripts and the phone loop all become this.

A *state* node takes one frame or more. A *junction* takes none: it joins states, and the search
notes there what has just ended. No link joins two junctions.
"""

from array import array
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from recognizer.hmm.contexts import SILENCE
from recognizer.search.word_graph import WordGraph

# The kinds of node. The last three are inside a sentence.
JUNCTION, QUIET, FREE_PHONE, FIRST_WORD, LATER_WORD, PAUSE = range(6)
# A link into a junction is labelled with what has ended: the number of an arc, or one of these.
SILENCE_ENDED, PHONE_ENDED, NO_LABEL = range(-3, 0)
# The junctions that every graph has. All of them lie outside any sentence.
AT_START, AT_END, AFTER_SILENCE, AFTER_PHONE, AFTER_SENTENCE = range(5)


@dataclass(frozen=True, eq=False)
class StateGraph:
    """A path begins at AT_START or AFTER_SILENCE, and ends at one of the `exits`."""

    words: WordGraph  # whose arcs the labels number
    kinds: np.ndarray  # (nodes,)
    states: np.ndarray  # (nodes,): what each node is scored as; silence for a junction
    bounds: np.ndarray  # (nodes + 1,): node n is the source of links bounds[n] to bounds[n + 1]
    links: np.ndarray  # (links, 3): the source, the target and the label
    exits: tuple[int, ...]


class GraphBuilder:
    def __init__(self) -> None:
        self.kinds, self._states = [JUNCTION] * 5, [SILENCE] * 5
        self._links = array("i")  # three numbers each
        self._named: dict[Hashable, int] = {}

    def junction(self, name: Hashable) -> int:
        return self._named[name] if name in self._named else self._add(name, JUNCTION, SILENCE)

    def run(self, sources: tuple[int, ...], states: Iterable[int], kind: int) -> int:
        """Add a chain of states after any of the sources, and return its last node.

        Chains that begin alike share their nodes, so a word list becomes a prefix tree.
        """
        for state in states:
            # Most nodes have one source, and a number takes a third of a tuple's memory.
            name = (sources, state) if len(sources) > 1 else sources[0] << 32 | int(state)
            if (node := self._named.get(name)) is None:
                node = self._add(name, kind, state)
                for source in sources:
                    self._links.extend((source, node, NO_LABEL))
            sources = (node,)
        return sources[0]

    def link(self, source: int, target: int, label: int = NO_LABEL) -> None:
        self._links.extend((source, target, label))

    def graph(self, words: WordGraph, exits: tuple[int, ...]) -> StateGraph:
        links = np.frombuffer(self._links, np.int32).reshape(-1, 3)
        links = links[np.lexsort(links.T[::-1])]
        links = links[np.diff(links, axis=0, prepend=-1).any(axis=1)]  # each once
        bounds = links[:, 0].searchsorted(np.arange(len(self.kinds) + 1))
        kinds, states = np.array([self.kinds, self._states], np.int32)
        return StateGraph(words, kinds, states, bounds, links, exits)

    def _add(self, name: Hashable, kind: int, state: int) -> int:
        self._named[name] = len(self.kinds)
        self.kinds.append(kind)
        self._states.append(state)
        return self._named[name]
