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
_NO_NODE = -1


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
        self._kinds, self._states = array("i", [JUNCTION] * 5), array("i", [SILENCE] * 5)
        self._links = array("i")  # three numbers each
        self._named: dict[Hashable, int] = {}
        # Most nodes are the only one after their source. A name would take 25 times the memory.
        self._first_after = array("i", [_NO_NODE] * 5)

    def junction(self, name: Hashable) -> int:
        if name not in self._named:
            self._named[name] = self._add((), JUNCTION, SILENCE)
        return self._named[name]

    def run(self, sources: tuple[int, ...], states: Iterable[int], kind: int) -> int:
        """Add a chain of states after any of the sources, and return its last node.

        Chains that begin alike share their nodes, so a word list becomes a prefix tree.
        """
        for state in states:
            node = self._first_after[sources[0]] if len(sources) == 1 else None
            if node == _NO_NODE:
                node = self._first_after[sources[0]] = self._add(sources, kind, state)
            elif node is None or self._states[node] != state:
                # A number takes a third of a tuple's memory.
                name = (sources, state) if node is None else sources[0] << 32 | int(state)
                if (node := self._named.get(name)) is None:
                    node = self._named[name] = self._add(sources, kind, state)
            sources = (node,)
        return sources[0]

    def link(self, source: int, target: int, label: int = NO_LABEL) -> None:
        self._links.extend((source, target, label))

    def graph(self, words: WordGraph, exits: tuple[int, ...]) -> StateGraph:
        """It ends the building."""
        self._named.clear()
        links = np.frombuffer(self._links, np.int32).reshape(-1, 3)
        links[:] = links[np.lexsort(links.T[::-1])]
        is_new = np.ones(len(links), bool)
        is_new[1:] = (links[1:] != links[:-1]).any(axis=1)
        links = links[is_new]
        kinds, states = (np.frombuffer(each, np.int32) for each in (self._kinds, self._states))
        bounds = links[:, 0].searchsorted(np.arange(len(kinds) + 1, dtype=np.int32))
        return StateGraph(words, kinds, states, bounds, links, exits)

    def _add(self, sources: tuple[int, ...], kind: int, state: int) -> int:
        node = len(self._kinds)
        self._kinds.append(kind)
        self._states.append(state)
        self._first_after.append(_NO_NODE)
        for source in sources:
            self._links.extend((source, node, NO_LABEL))
        return node
